import { basename } from "node:path";
import { expect, test } from "vitest";
import { inMemory } from "../support/in-memory.js";
import { createSandbox } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";

const LIVE = "in/z/a long name (1).txt";
const linesFor = async (files, config) =>
  (await inMemory(files, { duplicates: { exact: "trash" }, ...config }).plan()).lines;

test.for([
  "DCIM/.trashed-1774000000-a.txt",
  ".trashed-1774000000-Album/a.txt",
  "ada/files_trashbin/files/a.txt.d1700000000",
  "ada/files_versions/a.txt.v1700000000",
  ".sync/Archive/a.txt",
  "MIUI/.globalTrash/a.txt",
  ".oprecyclebin/a.txt",
  "Recently Deleted/a.txt",
  "@Recycle/a.txt",
  "Trash/a.txt",
  "Takeout/Google Photos/Bin/a.txt",
  "Zuletzt gelo\u0308scht/a.txt",
  "_gsdata_/_saved_/a.txt",
  "Deleted Pictures/a.txt",
])("%s is not the keeper", async (path) => {
  const keep = [{ prefer: { not: { dir: "z" } } }];
  expect(await linesFor({ [`in/${path}`]: "x", [LIVE]: "x" }, { keep })).toContain(`trash in/${path}`);
});

test.for(["usr/bin/a.txt", "Trash talk/a.txt", "Recycled art/a.txt", "trashed-car.txt"])(
  "%s is in no trash",
  async (path) => {
    expect(await linesFor({ [`in/${path}`]: "x", [LIVE]: "x" })).toContain(`trash ${LIVE}`);
  },
);

test("a deleted copy in the target does not keep a file out", async () => {
  expect(await linesFor({ "out/.trashed-1-a.txt": "x", "in/a.txt": "x" })).toEqual(["move in/a.txt out/a.txt"]);
});

test("a better picture in a trash is no keeper, and is not retired either", async () => {
  const original = await scene(50, { width: 320, height: 240 });
  const tree = { "in/.trashed-1-a.jpg": await jpeg(original), "in/b.jpg": await jpeg(original, { width: 160 }) };
  const config = { sources: [{ path: "in", transfer: "move" }], duplicates: { similar: "trash" } };
  const sandbox = createSandbox({ tree, config });
  expect(await sandbox.operations()).toEqual([]);
  expect((await sandbox.json("dupes", "--similar", "in")).groups.map(({ keeper }) => basename(keeper))).toEqual([
    "b.jpg",
  ]);
});
