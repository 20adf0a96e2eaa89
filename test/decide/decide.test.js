import { expect, test } from "vitest";
import { answerTo } from "../../dist/decide/questions.js";
import { inMemory } from "../support/in-memory.js";

const BY_YEAR = [{ layout: "{{date taken 'YYYY'}}/{{name}}" }, { layout: "undated/{{name}}" }];

test("deciding again gives the same plan, also after keepers have inherited", async () => {
  const files = {
    "in/a/p.jpg": "P",
    "in/b/p copy.jpg": "P",
    "in/b/p copy.xmp": { text: "X", taken: "2019-05-01T12:00:00" },
    "in/q.jpg": "Q",
  };
  const world = inMemory(files, { duplicates: { exact: "trash" } });
  const first = await world.plan();
  expect(first.lines).toContain("move in/b/p copy.xmp out/p.xmp");
  expect((await world.plan()).operations).toEqual(first.operations);
});

test("a question comes back as a value, and its answer changes only the next decision", async () => {
  const world = inMemory({ "in/a": "same", "in/b": "same" }, { duplicates: { exact: "ask" } });
  const open = await world.plan();
  expect([open.lines, open.questions.length]).toEqual([["move in/a out/a"], 1]);

  const answered = await world.plan((question) => answerTo(question, 1));
  expect([answered.lines, answered.questions]).toEqual([["move in/b out/b", "trash in/a"], []]);
  expect((await world.plan((question) => answerTo(question, "keep-all"))).lines).toHaveLength(2);
  expect((await world.plan()).operations).toEqual(open.operations);
});

test("nothing can change an item once the scan is over", () => {
  const { items, table } = inMemory({ "in/a": "A" });
  expect(() => table.amend(items["in/a"], { status: "excluded" })).toThrow(/scan is over/);
  expect(() => (items["in/a"].size = 0)).toThrow(TypeError);
});

test("a skipped file carries its reason", async () => {
  const files = {
    "in/old": "O",
    "out/old": { text: "O", placed: {} },
    "in/locked": { text: "L", isUnreadable: true },
    "out/alone.xmp": { text: "X", placed: { companion: { of: "in:gone.jpg:1:1", tail: ".xmp" } } },
  };
  const world = inMemory(files, { sources: { in: "copy" } });
  const { statuses } = await world.decide();
  expect(Object.values(world.items).map((item) => [item.name, statuses.whySkipped(item)])).toEqual([
    ["locked", "unreadable"],
    ["old", "imported"],
    ["alone.xmp", "mainFileGone"],
    ["old", undefined],
  ]);
});

test("the sidecar of a file that cannot be read stays with it", async () => {
  const files = { "in/p.jpg": { text: "P", isUnreadable: true }, "in/p.xmp": "X" };
  expect((await inMemory(files).plan()).lines).toEqual([]);
});

test("a companion goes by the date of its main file", async () => {
  const files = { "in/p.jpg": { text: "P", taken: "2018-02-03T10:00:00" }, "in/p.xmp": "X", "in/q.jpg": "Q" };
  expect((await inMemory(files, { rules: BY_YEAR, dates: ["embedded"] }).plan()).lines).toEqual([
    "move in/p.jpg out/2018/p.jpg",
    "move in/p.xmp out/2018/p.xmp",
    "move in/q.jpg out/undated/q.jpg",
  ]);
});
