import { expect, test } from "vitest";
import { createLibrarySandbox } from "../support/library.js";

const LIBRARY = "in/Photos Library.photoslibrary";
const tree = {
  [`${LIBRARY}/originals/2/a.jpeg`]: "original",
  [`${LIBRARY}/resources/a_1.jpeg`]: "preview",
  "other/Song.band/take.aif": "take",
  shortcut: { link: `${LIBRARY}/originals` },
};
const planOf = (source) =>
  createLibrarySandbox({ tree, config: { sources: [source], target: "out", rules: [{ layout: "{{name}}" }] } }).plan();

test.for([
  [LIBRARY, "is a bundle"],
  ["other/*.band", "is a bundle"],
  [`${LIBRARY}/originals/2`, "lies inside the bundle"],
  ["shortcut", "lies inside the bundle"],
])("a move out of %s is refused", async ([path, words]) => {
  await expect(planOf({ path, transfer: "move" })).rejects.toThrow(words);
});

test("the ways that the refusal names work", async () => {
  const { nextStep } = await planOf({ path: LIBRARY, transfer: "move" }).catch((error) => error);
  const include = JSON.parse(/include: (\[.*\])/.exec(nextStep)[1]);
  expect(await planOf({ path: LIBRARY, include })).toEqual([`copy ${LIBRARY}/originals/2/a.jpeg out/a.jpeg`]);
  expect(await planOf({ path: "in", transfer: "move" })).toEqual([`move ${LIBRARY} out/Photos Library.photoslibrary`]);
});
