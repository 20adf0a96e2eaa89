// Plays long random histories: edits by hand, config changes, choices, restores, kills, undos and purges. `histories/world.js` has the checks.
import { beforeAll, expect, test } from "vitest";
import { printSeed, SEED } from "../faults/seed.js";
import { describeFailure, playSeed, playSeedWithPhotos, shrink, WITHOUT_CHOICES } from "./histories/play.js";
import { diceOf } from "./pinned/trees.js";

/** The histories up to this number are known to hold, so a commit that fails one has broken it. */
const KNOWN = 110;
const PLAYED = 25;
/** How many of those also decide and restore. */
const WITH_CHOICES = 6;
const WITH_PHOTOS = { known: 40, played: 10 };

const numbersFrom = (first, count) => Array.from({ length: count }, (_, index) => first + index);

/** The seed picks some of the known histories. With REFINERY_HISTORIES it starts a run of that many new ones. */
function chooseHistories({ isWithPhotos = false } = {}) {
  const dice = diceOf(SEED);
  const wanted = Number(process.env.REFINERY_HISTORIES);
  if (wanted > 0) return numbersFrom(KNOWN + 1 + dice.below(1e9), wanted);
  const some = (first, last, count) =>
    numbersFrom(dice.below(last), count).map((number) => first + (number % (last - first + 1)));
  if (isWithPhotos) return some(1, WITH_PHOTOS.known, WITH_PHOTOS.played);
  return [...some(1, WITHOUT_CHOICES, PLAYED - WITH_CHOICES), ...some(WITHOUT_CHOICES + 1, KNOWN, WITH_CHOICES)];
}

beforeAll(() => printSeed("test/planner/histories"));

test.each(chooseHistories())("history %i loses no content, leaves no dead link, and comes to rest", async (number) => {
  const failure = await playSeed(number);
  expect(failure && describeFailure(await shrink(failure))).toBeUndefined();
});

test.each(chooseHistories({ isWithPhotos: true }))(
  "so does history %i with photos that are tagged and moved",
  async (number) => {
    const failure = await playSeedWithPhotos(number);
    expect(failure && describeFailure(await shrink(failure))).toBeUndefined();
  },
);
