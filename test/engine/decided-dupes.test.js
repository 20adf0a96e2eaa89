import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

const CONFIG = { sources: [{ path: "in" }], target: "out", rules: [{ layout: "{{name}}" }] };

test("stats and dupes both count the copies among a user's own files in a target", async () => {
  const sandbox = createSandbox({
    tree: { "in/new.txt": "newer", "out/a.txt": "own", "out/b.txt": "own" },
    config: CONFIG,
  });
  expect((await sandbox.json("stats")).duplicates).toEqual({ groups: 1, files: 1, wastedBytes: 3 });
  expect((await sandbox.json("dupes")).summary).toMatchObject({ groups: 1, duplicates: 1, wastedBytes: 3 });
});

test("dupes leaves out the companions of a file that a rule ignores", async () => {
  const sandbox = createSandbox({
    tree: { "in/cache/a.jpg": "A", "in/cache/a.xmp": "same", "in/cache/b.jpg": "B", "in/cache/b.xmp": "same" },
    config: { ...CONFIG, rules: [{ when: { path: { glob: "cache/**" } }, action: "ignore" }, ...CONFIG.rules] },
  });
  expect((await sandbox.json("dupes")).summary).toMatchObject({ files: 0, groups: 0 });
});
