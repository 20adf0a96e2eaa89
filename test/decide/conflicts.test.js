import { expect, test } from "vitest";
import { answerTo } from "../../dist/decide/questions.js";
import { inMemory } from "../support/in-memory.js";

const TAKEN = { "in/a.txt": "new", "out/a.txt": "there" };

test.each([
  ["rename", ["move in/a.txt out/a_2.txt"], {}],
  ["skip", [], { conflict: ["in/a.txt"] }],
  ["overwrite", ["trash out/a.txt", "move in/a.txt out/a.txt"], {}],
  ["redirect", ["move in/a.txt out/Conflicts/a.txt"], {}],
  ["ask", [], { conflict: ["in/a.txt"] }],
])("conflicts: %s", async (conflicts, lines, left) => {
  expect(await inMemory(TAKEN, { conflicts }).plan()).toMatchObject({ lines, left });
});

test("a set gets one suffix, also where only its sidecar's name is taken", async () => {
  const { lines } = await inMemory({ "in/p.jpg": "P", "in/p.xmp": "X", "out/p.xmp": "mine" }).plan();
  expect(lines).toEqual(["move in/p.jpg out/p_2.jpg", "move in/p.xmp out/p_2.xmp"]);
});

test("a file that the same plan places is never overwritten", async () => {
  const { lines } = await inMemory({ "in/x/a": "one", "in/y/a": "three" }, { conflicts: "overwrite" }).plan();
  expect(lines).toEqual(["move in/x/a out/a", "move in/y/a out/a_2"]);
});

test("two placed files swap names by way of a third", async () => {
  const files = { "out/a": { text: "A", placed: { from: "b" } }, "out/b": { text: "B", placed: { from: "a" } } };
  expect((await inMemory(files).plan()).lines).toEqual([
    expect.stringMatching(/^move out\/a out\/\.refinery-/),
    "move out/b out/a",
    expect.stringMatching(/^move out\/\.refinery-\S+ out\/b$/),
  ]);
});

test.each([
  [0, []],
  [1, ["trash out/a.txt", "move in/a.txt out/a.txt"]],
  ["keep-all", ["move in/a.txt out/a_2.txt"]],
])("the answer %s to a conflict", async (choice, lines) => {
  const plan = await inMemory(TAKEN, { conflicts: "ask" }).plan((question) => answerTo(question, choice));
  expect([plan.lines, plan.questions]).toEqual([lines, []]);
});

test("of several files for one path, each meets the winner of those before it", async () => {
  const met = [];
  const world = inMemory({ "in/x/a": "one", "in/y/a": "three", "out/a": "mine" }, { conflicts: "ask" });
  const { lines } = await world.plan((question) => {
    met.push(question.candidates.map(({ path }) => path));
    return answerTo(question, 1);
  });
  expect(met).toEqual([
    ["a", "x/a"],
    ["x/a", "y/a"],
  ]);
  expect(lines).toEqual(["trash out/a", "move in/y/a out/a"]);
});
