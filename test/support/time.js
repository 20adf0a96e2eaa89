import fs from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { scratchFolder } from "./sandbox.js";
import { until } from "./servers.js";

/**
 * Waits until the file system dates a change this much later than all changes so far.
 * The default is a little more than the age at which the cache first takes a file.
 */
export async function letFilesAge(milliseconds = 25) {
  const probe = join(scratchFolder(), "probe");
  const now = () => (fs.writeFileSync(probe, "x"), fs.statSync(probe).ctimeMs);
  const start = now();
  await until(() => now() > start + milliseconds);
}

/** Only for showing that nothing happens, which has no condition to wait for. A slow machine cannot make it fail. */
export async function expectNoChange(read, milliseconds) {
  const before = read();
  await sleep(milliseconds);
  expect(read()).toEqual(before);
}
