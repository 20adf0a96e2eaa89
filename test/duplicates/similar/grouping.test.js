import fc from "fast-check";
import { expect, test } from "vitest";
import { groupAroundKeepers } from "../../../dist/duplicates/similar/compare/grouping.js";
import { eachNearPair } from "../../../dist/duplicates/similar/compare/near-points.js";
import { clustersOf } from "../../../dist/duplicates/similar/compare/shortlist.js";

/** Files that are numbers, of which those within `reach` of each other look alike. */
function shortlistOf(files, reach) {
  return {
    size: files.length,
    eachPair: (visit) => files.forEach((_, a) => files.slice(0, a).forEach((_, b) => visit(a, b))),
    distance: (a, b) => (Math.abs(files[a] - files[b]) <= reach ? Math.abs(files[a] - files[b]) : Infinity),
  };
}

async function group(files, reach, threshold) {
  let comparisons = 0;
  const clusters = clustersOf(shortlistOf(files, reach))
    .map((indexes) => indexes.map((index) => files[index]))
    .map((some) => ({ files: some, shortlist: shortlistOf(some, reach) }));
  const groups = await groupAroundKeepers(clusters, async (pairs) => {
    comparisons += pairs.length;
    return pairs.map(([a, b]) => Math.abs(a - b) <= threshold);
  });
  return { groups, comparisons };
}

test("the index finds exactly the pairs that trying all of them finds", () => {
  const point = fc.array(fc.integer({ min: 0, max: 40 }), { minLength: 3, maxLength: 3 });
  const property = fc.property(
    fc.array(point, { maxLength: 300, size: "max" }),
    fc.integer({ min: 1, max: 8 }),
    (points, tolerance) => {
      const found = [];
      eachNearPair(Float32Array.from(points.flat()), 3, tolerance, (a, b) =>
        found.push(`${Math.min(a, b)} ${Math.max(a, b)}`),
      );
      const isNear = (a, b) => a.every((value, at) => Math.abs(value - b[at]) <= tolerance);
      const expected = points.flatMap((b, second) =>
        points.slice(0, second).flatMap((a, first) => (isNear(a, b) ? [`${first} ${second}`] : [])),
      );
      expect(found.sort()).toEqual(expected.sort());
    },
  );
  fc.assert(property, { seed: 6, numRuns: 40 });
});

test("each file in a group matches its keeper, which ranks above it and has lost to nobody", async () => {
  const property = fc.asyncProperty(
    fc.uniqueArray(fc.integer({ min: 0, max: 150 }), { maxLength: 60, size: "max" }),
    async (files) => {
      const { groups } = await group(files, 10, 3);
      const losers = [...groups.values()].flat();
      expect(new Set(losers).size).toBe(losers.length);
      for (const [keeper, others] of groups) {
        expect(losers).not.toContain(keeper);
        for (const other of others)
          expect(Math.abs(other - keeper) <= 3 && files.indexOf(keeper) < files.indexOf(other)).toBe(true);
      }
      const kept = files.filter((file) => !losers.includes(file)).sort((a, b) => a - b);
      expect(kept.filter((file, at) => file - kept[at - 1] <= 3)).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 60 });
});

test("any number of copies form one group, with one comparison each", async () => {
  const files = Array.from({ length: 200 }, (_, index) => index);
  expect(await group(files, 500, 500)).toEqual({ groups: new Map([[0, files.slice(1)]]), comparisons: 199 });
});

test("a long series of files that only look alike takes a few comparisons each", async () => {
  const { groups, comparisons } = await group(
    Array.from({ length: 300 }, (_, index) => index),
    500,
    0,
  );
  expect(groups.size).toBe(0);
  expect(comparisons).toBeLessThanOrEqual(5 * 300);
});
