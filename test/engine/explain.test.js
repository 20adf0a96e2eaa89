import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

test("explain gives the one reason for which a file is skipped", async () => {
  const reasons = {
    "in/a.tmp": "It is skipped: its source's `exclude` names it.",
    "in/cache/deep/b.txt": "in/cache, which is skipped: its source's `exclude` names it.",
    "in/c.bin": "It is skipped: its source's `include` does not name it.",
    "in/secret.txt": "It is skipped: a .refineryignore names it.",
    "in/d.txt.part": "It is skipped: it is an unfinished download.",
    "in/.git/HEAD": "which is skipped: it belongs to version control.",
    "in/lost+found/e.txt": "which is skipped: it belongs to the operating system.",
  };
  const tree = {
    ...Object.fromEntries(Object.keys(reasons).map((path) => [path, path])),
    "in/.refineryignore": "secret*",
  };
  const source = { path: "in", exclude: ["*.tmp", "cache"], include: ["*.txt", "*.part"] };
  const sandbox = createSandbox({
    tree,
    config: { sources: [source], target: "out", rules: [{ layout: "{{name}}" }] },
  });
  execFileSync("mkfifo", [sandbox.path("in/pipe.txt")]);
  reasons["in/pipe.txt"] = "It is skipped: it is a FIFO, socket or device.";
  for (const [path, reason] of Object.entries(reasons))
    expect((await sandbox.json("explain", sandbox.path(path))).status, path).toContain(reason);
});
