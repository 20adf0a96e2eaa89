import { spawnSync } from "node:child_process";

function seedOfSource() {
  const { status, stdout } = spawnSync("git", ["rev-parse", "HEAD:src"], {
    cwd: import.meta.dirname,
    encoding: "utf8",
  });
  return status === 0 ? Number.parseInt(stdout.slice(0, 7), 16) : undefined;
}

/** Each commit that changes src/ tries other calls and moments. A copy of the source without its history goes by the clock. */
export const SEED = process.env.REFINERY_SEED || String(seedOfSource() ?? Date.now());

export function printSeed(testFile) {
  process.stderr.write(`The seed is ${SEED}. To replay it: REFINERY_SEED=${SEED} npx vitest run ${testFile}\n`);
}
