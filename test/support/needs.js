import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

/** Skips the test of `context`, and says why, unless `isThere`. In CI nothing may be missing. */
export function need(context, isThere, what) {
  if (isThere) return;
  if (process.env.REFINERY_NO_SKIPS) throw new Error(`This test needs ${what}, and may not be skipped here.`);
  context.skip(`needs ${what}`);
}

/** CI runs some tests a second time without privileges. Those that need root have had their turn by then. */
export function skipIfUnprivileged(context) {
  if (process.env.REFINERY_UNPRIVILEGED) context.skip("needs root");
}

export function needProgram(context, ...programs) {
  for (const program of programs) {
    need(context, spawnSync("sh", ["-c", 'command -v "$1"', "sh", program]).status === 0, `${program} on the PATH`);
  }
}

/** The path of something in the folder of sample files and cases, which is not part of the project. */
export function needShared(context, path) {
  const shared = process.env.REFINERY_SHARED;
  need(
    context,
    shared !== undefined && existsSync(join(shared, path)),
    `REFINERY_SHARED to name a folder with ${path}`,
  );
  return join(shared, path);
}
