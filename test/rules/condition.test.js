import { expect, test } from "vitest";
import { createClock } from "../../dist/facts/clock.js";
import { compileCondition } from "../../dist/rules/condition.js";

const FILE = {
  name: "Café Menu.PDF",
  ext: "pdf",
  path: "2021/spring/Café Menu.PDF",
  size: 5_000_000,
  depth: 3,
  modified: Date.parse("2021-04-30T23:30:00Z"),
  has: ["package.json", "src"],
};

function evaluate(when, asked = []) {
  const mistake = (_at, message) => expect.unreachable(message);
  const { holds } = compileCondition(when, { usedFacts: new Set(), mistake });
  const facts = (name) => asked.push(name) && FILE[name];
  return holds({ facts, clock: createClock(Date.parse("2021-06-01T00:00:00Z"), "Europe/Berlin"), extras: {} });
}

test.each([
  [{}, true],
  [{ name: "CAFE\u0301 menu.pdf" }, true],
  [{ ext: ["jpg", ".PDF"] }, true],
  [{ ext: "pdf", depth: 2 }, false],
  [{ name: { glob: "café*" } }, true],
  [{ path: { glob: "*.pdf" } }, false],
  [{ path: { glob: "**/*.{pdf,doc}" } }, true],
  [{ name: { matches: "^café \\w+" } }, true],
  [{ name: { contains: "MENU" } }, true],
  [{ has: "package.json" }, true],
  [{ has: { contains: "package" } }, false],
  [{ size: { gt: "5MB" } }, false],
  [{ size: { gte: "5 MB", lt: "4.8 MiB" } }, true],
  [{ size: { lte: 4_999_999 } }, false],
  [{ modified: { olderThan: "30d", newerThan: "2 years" } }, true],
  [{ modified: { newerThan: "4 weeks" } }, false],
  [{ modified: "2021-05-01" }, true],
  [{ "modified.month": 5 }, true],
  [{ modified: { lt: 2021 } }, false],
  [{ ext: { not: ["jpg", "png"] } }, true],
  [{ ext: { exists: true } }, true],
  [{ created: { exists: false } }, true],
  [{ created: { olderThan: "1d" } }, false],
  [{ created: { not: { olderThan: "1d" } } }, false],
  [{ not: { created: { olderThan: "1d" } } }, true],
  [{ any: [{ ext: "jpg" }, { all: [{ depth: 3 }, { not: { ext: "doc" } }] }] }, true],
  [{ not: { ext: "pdf", depth: 2 } }, true],
])("%j is %s", (when, expected) => {
  expect(evaluate(when)).toBe(expected);
});

test("a fact that takes reading is not asked for once a free one has decided", () => {
  const asked = [];
  evaluate({ sha256: "ab", kind: "image", ext: "jpg" }, asked);
  expect(asked).toEqual(["ext"]);
});
