import { expect, test } from "vitest";
import { inMemory } from "../../support/in-memory.js";

const TRASH = { duplicates: { exact: "trash" } };
const COPIES = { "in/p.jpg": "P", "in/z/p copy.jpg": "P" };
const linesOf = async (files, config = TRASH) => (await inMemory({ ...COPIES, ...files }, config).plan()).lines;

test("a keeper takes the sidecar that it lacks", async () => {
  expect(await linesOf({ "in/z/p copy.xmp": "X" })).toEqual([
    "move in/p.jpg out/p.jpg",
    "move in/z/p copy.xmp out/p.xmp",
    "trash in/z/p copy.jpg",
  ]);
});

test("a sidecar that the keeper has too goes with the loser", async () => {
  expect(await linesOf({ "in/p.xmp": "X", "in/z/p copy.xmp": "X" })).toContain("trash in/z/p copy.xmp");
});

test("a sidecar that differs from the keeper's is kept under a number", async () => {
  expect(await linesOf({ "in/p.xmp": "X", "in/z/p copy.xmp": "other" })).toContain("move in/z/p copy.xmp out/p.2.xmp");
});

test("a loser that stays keeps its sidecar, and the keeper gets a copy", async () => {
  expect(await linesOf({ "in/z/p copy.xmp": "X" }, {})).toEqual([
    "move in/p.jpg out/p.jpg",
    "copy in/z/p copy.xmp out/p.xmp",
  ]);
});

test("a loser stays if its sidecar cannot go to a protected keeper", async () => {
  const rules = [{ when: { name: "p.jpg" }, action: "protect" }, { layout: "{{name}}" }];
  expect(await linesOf({ "in/z/p copy.xmp": "X" }, { ...TRASH, rules })).toEqual([]);
});

test("the rules see the date that a keeper inherits", async () => {
  const rules = [{ layout: "{{date taken 'YYYY'}}/{{name}}" }, { layout: "undated/{{name}}" }];
  const files = { "in/z/p copy.xmp": { text: "X", taken: "2019-05-01T12:00:00" } };
  expect(await linesOf(files, { ...TRASH, rules })).toContain("move in/p.jpg out/2019/p.jpg");
});

test("a keeper's record has the origins of its losers", async () => {
  const { operations } = await inMemory(COPIES, TRASH).plan();
  expect(operations[0].record.origins.map(({ path }) => path)).toEqual(["p.jpg", "z/p copy.jpg"]);
});

test("albums add up", async () => {
  const inAlbum = (album) => ({ text: "P", placed: { carried: { albums: [album] } } });
  const { operations } = await inMemory({ "out/a.jpg": inAlbum("Sea"), "out/b.jpg": inAlbum("Alps") }, TRASH).plan();
  expect(operations).toMatchObject([{ op: "note", record: { carried: { albums: ["Alps", "Sea"] } } }, { op: "trash" }]);
});
