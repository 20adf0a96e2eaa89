// Plays long random histories: edits by hand, config changes, kills, undos and purges. `histories/world.js` has the checks.
import { beforeAll, expect, test } from "vitest";
import { printSeed, SEED } from "../faults/seed.js";
import { describeFailure, playSeed, shrink } from "./histories/play.js";
import { diceOf } from "./pinned/trees.js";

/** The histories up to this number are known to hold, so a commit that fails one has broken it. */
const KNOWN = 100;
const PLAYED = 25;

const numbersFrom = (first, count) => Array.from({ length: count }, (_, index) => first + index);

/** The seed picks some of the known histories. With REFINERY_HISTORIES it starts a run of that many new ones. */
function chooseHistories() {
  const dice = diceOf(SEED);
  const wanted = Number(process.env.REFINERY_HISTORIES);
  if (wanted > 0) return numbersFrom(KNOWN + 1 + dice.below(1e9), wanted);
  const start = dice.below(KNOWN);
  return numbersFrom(start, PLAYED).map((number) => (number % KNOWN) + 1);
}

beforeAll(() => printSeed("test/planner/histories"));

test.each(chooseHistories())("history %i loses no content, leaves no dead link, and comes to rest", async (number) => {
  const failure = await playSeed(number);
  expect(failure && describeFailure(await shrink(failure))).toBeUndefined();
});
