import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";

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

test("dupes --similar also compares the JPEG of a RAW", async () => {
  const picture = await scene(1);
  const tree = {
    "in/shot.nef": "raw",
    "in/shot.jpg": await jpeg(picture),
    "in/mailed/small.jpg": await jpeg(picture, { width: 320 }),
  };
  const sandbox = createSandbox({ tree, config: CONFIG });
  expect((await sandbox.json("explain", sandbox.path("in/shot.jpg"))).status).toContain("companion of shot.nef");
  const { groups } = await sandbox.json("dupes", "--similar");
  expect(groups.map(({ files }) => files)).toEqual([["in/shot.jpg", "in/mailed/small.jpg"].map(sandbox.path)]);
});

test("of content that was deleted from the target, dupes keeps the copy that --reimport would bring", async () => {
  const sandbox = createSandbox({ tree: { "in/a.txt": "same", "in/a copy.txt": "same" }, config: CONFIG });
  await sandbox.run("apply", "--yes");
  sandbox.remove("out/a.txt");
  expect((await sandbox.operations("--reimport")).map(({ from }) => from)).toEqual(["in/a.txt"]);
  expect((await sandbox.json("dupes")).groups.map(({ keeper }) => keeper)).toEqual([sandbox.path("in/a.txt")]);
});
