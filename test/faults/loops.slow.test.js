import { beforeAll, expect, test } from "vitest";
import { IS_FULL, Trial } from "./loops.js";
import { SCENARIOS } from "./scenarios.js";
import { printSeed } from "./seed.js";

beforeAll(() => printSeed("test/faults/loops"));

const LOOPS = {
  "a fault at each call": (trial, command) => trial.failEachCall(command, trial.sampled(8)),
  "a power cut at each call": (trial, command) => trial.cutAtEachCall(command, trial.sampled(4)),
  "faults and cuts in recovery": (trial, command) =>
    trial.disturbRecovery(command, IS_FULL ? { crashes: 12, each: 12 } : { crashes: 1, each: 2 }),
};

test.for(Object.keys(SCENARIOS))("%s survives faults and power cuts", { timeout: 3_600_000 }, async (name) => {
  const trial = await Trial.of(SCENARIOS[name]);
  for (const [loop, play] of Object.entries(LOOPS)) {
    const { disturbed } = trial.counts;
    for (const command of ["apply", "undo"]) await play(trial, command);
    expect(trial.counts.disturbed - disturbed, loop).toBeGreaterThan(1);
  }
  expect(trial.counts.states).toBeGreaterThan(1);
  if (IS_FULL) console.log(`${trial.counts.disturbed} disturbed runs left ${trial.counts.states} states`);
});
