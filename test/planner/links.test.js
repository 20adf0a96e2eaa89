import { posix } from "node:path";
import { expect, test } from "vitest";
import { linkText } from "../../dist/planner/links.js";

test("a link's text is the relative path from its folder", () => {
  const paths = ["/a", "/b", "/a/b", "/a/bc", "/a/b/c", "/a/bc/d", "/a/b/c/d", "/b/a/b"];
  for (const link of paths)
    for (const destination of ["/", ...paths])
      expect(linkText(link, destination)).toBe(posix.relative(posix.dirname(link), destination));
});
