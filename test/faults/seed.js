import { spawnSync } from "node:child_process";

function seedOfCommit() {
  const { status, stdout } = spawnSync("git", ["rev-parse", "HEAD"], { cwd: import.meta.dirname, encoding: "utf8" });
  return status === 0 ? Number.parseInt(stdout.slice(0, 7), 16) : undefined;
}

/** Each commit tries other calls and moments. A copy of the source without its history goes by the clock. */
export const SEED = process.env.REFINERY_SEED || String(seedOfCommit() ?? Date.now());

export function printSeed(testFile) {
  process.stderr.write(`The seed is ${SEED}. To replay it: REFINERY_SEED=${SEED} npx vitest run ${testFile}\n`);
}
