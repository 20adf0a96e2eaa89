import { expect, test } from "vitest";
import { inMemory } from "../../support/in-memory.js";

const TRASH = { duplicates: { exact: "trash" } };
const PROTECTING = [{ when: { dir: "safe" }, action: "protect" }, { layout: "{{name}}" }];
const placed = (text, more = {}) => ({ text, placed: more });

test.each([
  ["a clean name", { "in/a copy": "S", "in/zebra": "S" }, {}, "in/a copy", "in/zebra", "clean-name"],
  ["the first path", { "in/x/a": "S", "in/y/a": "S" }, {}, "in/y/a", "in/x/a", "first by path"],
  ["a user's own copy", { "in/a": "S", "out/a copy": "S" }, {}, "in/a", "out/a copy", "already in the target"],
  ["a placed file", { "in/x/a": "S", "out/a": placed("S") }, {}, "in/x/a", "out/a", "already placed"],
  [
    "a protected file",
    { "in/a": "S", "in/safe/a copy": "S" },
    { rules: PROTECTING },
    "in/a",
    "in/safe/a copy",
    "protected",
  ],
  [
    "the file that a rule takes",
    { "in/a.bak": "S", "in/long name.txt": "S" },
    { rules: [{ when: { ext: "txt" }, layout: "{{name}}" }] },
    "in/a.bak",
    "in/long name.txt",
    "taken by a rule",
  ],
  [
    "the first source",
    { "in/a": "S", "card/a copy": "S" },
    { sources: { card: "move", in: "move" }, keep: ["source-order"] },
    "in/a",
    "card/a copy",
    "source-order",
  ],
])("the keeper is %s", async (_, files, config, loser, keeper, why) => {
  const { items, decide } = inMemory(files, { ...TRASH, ...config });
  const { losers } = (await decide()).duplicates;
  expect([...losers].map(([item, lost]) => [item.id, lost.keeper.id, lost.why])).toEqual([
    [items[loser].id, items[keeper].id, why],
  ]);
});

test.each([
  ["skip", ["move in/a out/a"]],
  ["trash", ["move in/a out/a", "trash in/b"]],
  ["rename", ["move in/a out/a", "move in/b out/b"]],
  ["redirect", ["move in/a out/a", "move in/b out/Duplicates/b"]],
  ["hardlink", ["move in/a out/a", "trash in/b", "hardlink out/a out/b"]],
  ["symlink", ["move in/a out/a", "trash in/b", "symlink out/a out/b"]],
])("exact: %s", async (exact, lines) => {
  expect((await inMemory({ "in/a": "S", "in/b": "S" }, { duplicates: { exact } }).plan()).lines).toEqual(lines);
});

test("a user's own copy never pushes a placed file out", async () => {
  expect((await inMemory({ "out/a copy": placed("S"), "out/mine": "S" }, TRASH).plan()).lines).toEqual([]);
});

test("a second hard link is no duplicate", async () => {
  const files = { "in/a": { text: "S", inode: 7 }, "in/b": { text: "S", inode: 7 } };
  expect((await inMemory(files, TRASH).plan()).lines).toEqual(["move in/a out/a", "move in/b out/b"]);
});

test("empty files are no copies of each other", async () => {
  expect((await inMemory({ "in/a": "", "in/b": "" }, TRASH).plan()).lines).toHaveLength(2);
});

test("databases whose logs differ are both kept", async () => {
  const files = { "in/a.db": "D", "in/a.db-wal": "one", "in/b.db": "D", "in/b.db-wal": "two" };
  expect((await inMemory(files, TRASH).decide()).duplicates.losers.size).toBe(0);
});

test("content that was deleted from the target does not come back under another name", async () => {
  const files = { "in/other": "S", "out/a": { ...placed("S"), isGone: true } };
  const { lines, left } = await inMemory(files, { sources: { in: "copy" } }).plan();
  expect([lines, left]).toEqual([[], { deleted: ["in/other"] }]);
});

test("a placed file takes the better name of a newcomer", async () => {
  const files = { "in/beach": "S", "out/beach copy": placed("S") };
  expect((await inMemory(files, TRASH).plan()).lines).toEqual(["move out/beach copy out/beach", "trash in/beach"]);
});
