import { Minimatch } from "minimatch";
import { expect, test } from "vitest";
import { compileGlob } from "../../dist/rules/glob.js";
import { diceOf } from "../planner/pinned/trees.js";

const PIECES = String.raw`a b a.b é . .. * * *.b ** ** ? ?? [ab] [!a] [[:alpha:]] [ \a \[ {a,b} {,a} {a/b,*} {a/,b} @(a|b) !(a) *(a) ?(b) +(a|.)`;
const NAMES = ["a", "a", "b", "b", "ab", "a.b", ".b", "é", "*", "[", "a\nb", ".", "..", ""];

test("the quick look at a path's last name never changes what minimatch says", () => {
  const [dice, pieces] = [diceOf("globs"), PIECES.split(" ")];
  const joined = (most, draw, gap) => Array.from({ length: 1 + dice.below(most) }, draw).join(gap);
  const drawPart = () => (dice.chance(0.1) ? "" : joined(2, () => dice.pick(pieces), ""));
  const [differences, answers] = [[], new Set()];
  for (let count = 0; count < 500; count++) {
    const pattern = joined(3, drawPart, "/");
    // A slash at the end stands for all inside the folder, too.
    const globs = [pattern, ...(pattern.endsWith("/") ? [`${pattern}**`] : [])].map(
      (each) =>
        new Minimatch(each.replace(/^\.\//, ""), { dot: true, nocomment: true, nonegate: true, platform: "linux" }),
    );
    const matches = compileGlob(pattern);
    for (const path of Array.from({ length: 40 }, () => joined(3, () => dice.pick(NAMES), "/"))) {
      const expected = globs.some((glob) => glob.match(path));
      answers.add(expected);
      if (matches(path) !== expected) differences.push({ pattern, path, expected });
    }
  }
  expect(differences.slice(0, 5)).toEqual([]);
  expect(answers.size).toBe(2);
});
