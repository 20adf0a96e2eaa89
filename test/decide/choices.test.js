import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { inMemory } from "../support/in-memory.js";

const choice = (kind, path, text, more) => ({
  about: "choice",
  choice: kind,
  source: "in",
  path,
  size: text.length,
  content: [createHash("sha256").update(text).digest("hex")],
  ...more,
});
const linesOf = async (...world) => (await inMemory(...world).plan()).lines;
const mode = (exact) => ({ duplicates: { exact } });
const TWINS = { "in/a": "same", "in/b copy": "same" };
const KEEP_B = [choice("keep", "b copy", "same")];

test.each([
  ["skip", []],
  ["trash", ["trash in/a"]],
  ["ask", ["trash in/a"]],
  ["hardlink", ["trash in/a", "hardlink out/b copy out/a"]],
])("a chosen keeper outranks `keep` under %s", async (exact, rest) => {
  const { lines, questions, operations } = await inMemory(TWINS, mode(exact), KEEP_B).plan();
  expect(lines).toEqual(["move in/b copy out/b copy", ...rest]);
  expect(questions).toEqual([]);
  expect(operations.filter(({ reason }) => !reason.includes("your choice"))).toEqual([]);
});

test.each(["skip", "trash"])("a chosen newcomer replaces the placed copy under %s", async (exact) => {
  const files = { "out/a": { text: "same", placed: {} }, "in/b copy": "same" };
  expect(await linesOf(files, mode(exact), KEEP_B)).toEqual(["move in/b copy out/b copy", "trash out/a"]);
});

test("a chosen keeper that arrives again is a duplicate of the placed one", async () => {
  const files = { "out/b copy": { text: "same", placed: {} }, "in/b copy": "same" };
  expect(await linesOf(files, mode("trash"), KEEP_B)).toEqual(["trash in/b copy"]);
});

test("a chosen keeper is spared by a rule that trashes", async () => {
  const rules = [{ when: { name: "b copy" }, action: "trash" }, { layout: "{{name}}" }];
  expect(await linesOf(TWINS, { rules }, KEEP_B)).toEqual(["move in/b copy out/b copy"]);
});

test.each(["skip", "trash", "redirect", "symlink", "ask"])("keep-all places each copy under %s", async (exact) => {
  const { lines, questions } = await inMemory(TWINS, mode(exact), [choice("keep-all", "a", "same")]).plan();
  expect([lines, questions]).toEqual([["move in/a out/a", "move in/b copy out/b copy"], []]);
});

test("leave holds for all copies and their companions, or for one duplicate alone", async () => {
  const files = { "in/a.cr2": "raw", "in/a.jpg": "jpeg", "in/a.xmp": "xmp", "in/b.cr2": "raw" };
  const all = await inMemory(files, mode("trash"), [choice("leave", "a.cr2", "raw")]).plan();
  expect([all.lines, all.left]).toEqual([[], { chosen: ["in/a.cr2", "in/b.cr2"] }]);
  const alone = [choice("leave", "b copy", "same", { alone: true })];
  expect(await linesOf(TWINS, mode("trash"), alone)).toEqual(["move in/a out/a"]);
});

test("a duplicate that was left and has gone does not hold back its placed keeper", async () => {
  const files = { "out/old/a": { text: "same", placed: {} } };
  expect(await linesOf(files, {}, [choice("leave", "a", "same", { alone: true })])).toEqual(["move out/old/a out/a"]);
});

test("a place outranks protect, takes its companions along, and is found after a rename", async () => {
  const to = [choice("to", "p.jpg", "photo", { value: "Best/one.jpg" })];
  const protecting = { rules: [{ when: { ext: "jpg" }, action: "protect" }] };
  const moves = (stem) => [`move in/${stem}.jpg out/Best/one.jpg`, `move in/${stem}.xmp out/Best/one.xmp`];
  expect(await linesOf({ "in/p.jpg": "photo", "in/p.xmp": "x" }, protecting, to)).toEqual(moves("p"));
  expect(await linesOf({ "in/q.jpg": "photo", "in/q.xmp": "x" }, { rules: [] }, to)).toEqual(moves("q"));
  expect(await linesOf({ "in/q.jpg": "photo" }, protecting, to)).toEqual([]);
});

test.each(["skip", "overwrite", "ask"])(
  "a chosen place is not lost, nor costs a file, under conflicts: %s",
  async (conflicts) => {
    const to = [choice("to", "z", "mine", { value: "a" })];
    expect(await linesOf({ "out/a": "other", "in/z": "mine" }, { conflicts }, to)).toEqual(["move in/z out/a_2"]);
    expect(await linesOf({ "in/a": "other", "in/z": "mine" }, { conflicts }, to)).toContain("move in/z out/a");
  },
);

test("a place moves a file that the user had put elsewhere, until it is moved by hand again", async () => {
  const files = { "out/mine/a": { text: "text", placed: { pinned: true } } };
  const to = (pinnedAt) => [choice("to", "a", "text", { value: "new/a", pinnedAt })];
  expect(await linesOf(files, {}, to("mine/a"))).toEqual(["move out/mine/a out/new/a"]);
  expect(await linesOf(files, {}, to("before/a"))).toEqual([]);
});

test("the later of two dates outranks the embedded one", async () => {
  const files = { "in/p.jpg": { text: "photo", taken: "2020-05-05T10:00:00" } };
  const dates = ["1970-02-01T00:00:00", "1974-06"].map((value) => choice("taken", "p.jpg", "photo", { value }));
  const rules = [{ name: "all", layout: "{{taken.year}}/{{takenFrom}}/{{name}}" }];
  const { lines, operations } = await inMemory(files, { rules }, dates).plan();
  expect(lines).toEqual(["move in/p.jpg out/1974/decision/p.jpg"]);
  expect(operations[0].reason).toBe("rule all; date by your choice");
});
