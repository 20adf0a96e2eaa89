import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { need } from "../support/needs.js";
import { scratchFolder } from "../support/sandbox.js";
import { KillRounds } from "./kill.js";
import { printSeed, SEED } from "./seed.js";

const ROUNDS = 3;

test("a run of 5,000 files that is killed at random moments loses nothing", { timeout: 900_000 }, async (context) => {
  need(context, existsSync("/dev/shm") && existsSync("/proc/self/stat"), "Linux");
  printSeed("test/faults/kill");
  const rounds = new KillRounds(scratchFolder("/dev/shm"), scratchFolder());
  await rounds.prepare(5000);
  for (let round = 1; round <= ROUNDS; round++) await rounds.play(`${SEED} ${round}`);
  expect(rounds.tally.inApply).toBe(ROUNDS);
});
