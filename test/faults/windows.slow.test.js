// The loops, on a disk that behaves like Windows. See "On Windows" in docs/safety.md.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { LOCAL_TRAITS } from "../../dist/volumes/local/traits.js";
import { IS_FULL, Trial } from "./loops.js";
import { LogModel } from "./power.js";
import { SCENARIOS } from "./scenarios.js";
import { printSeed } from "./seed.js";
import { onWindows, WINDOWS_TRAITS } from "./windows-disk.js";

const ownTraits = { ...LOCAL_TRAITS };
beforeAll(() => {
  printSeed("test/faults/windows");
  Object.assign(LOCAL_TRAITS, WINDOWS_TRAITS);
});
afterAll(() => Object.assign(LOCAL_TRAITS, ownTraits));

/** These have each way in which a name is claimed. A full run takes all that Windows can hold. */
const USUAL = [
  "move",
  "move to a device without hard links",
  "unit moved",
  "unit moved to another device",
  "swap",
  "overwrite",
  "duplicate made a hard link",
];
const NAMES = IS_FULL ? Object.keys(SCENARIOS).filter((name) => !/read-only|reflink/.test(name)) : USUAL;

/** Windows has no mode but read-only, and no attribute that these trees use. */
function forWindows({ tree, ...scenario }, options) {
  const plain = (entries) =>
    Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, entry?.content ?? entry]));
  return {
    ...scenario,
    tree: async () => plain(typeof tree === "function" ? await tree() : tree),
    system: (disk) => onWindows(disk, options),
  };
}

const CASES = [
  ...NAMES.map((name) => [name, forWindows(SCENARIOS[name])]),
  ["unit moved on a share", forWindows(SCENARIOS["unit moved"], { isShare: true })],
];

test.for(CASES)("%s survives faults and power cuts", { timeout: 3_600_000 }, async ([, scenario]) => {
  const trial = await Trial.of(scenario);
  for (const command of ["apply", "undo"]) {
    await trial.failEachCall(command, trial.sampled(6));
    await trial.cutAtEachCall(command, trial.sampled(4));
    await trial.disturbRecovery(command, IS_FULL ? { crashes: 6, each: 6 } : { crashes: 1, each: 1 });
  }
  expect(trial.counts.states).toBeGreaterThan(1);
});

describe("if the sync of a folder does nothing", () => {
  const withLog = (name, more) => ({ ...forWindows(SCENARIOS[name]), Model: LogModel, ...more });

  test.for(["move to a device without hard links", "unit moved to another device", "swap", "overwrite"])(
    "%s leaves each file's content under a lasting name, or one that the journal knows",
    async (name) => {
      const trial = await Trial.of(withLog(name));
      for (const command of ["apply", "undo"]) await trial.loseNothingAtEachCut(command, trial.sampled(10));
      expect(trial.counts.states).toBeGreaterThan(1);
    },
  );

  test("that turns red without the sync of a file after it has its name", async () => {
    const sabotage = (call, proceed) =>
      call.name === "flush" && /\/lib\/(a|empty|\.refinery-records.*)$/.test(call.paths[0])
        ? Promise.resolve(new Map())
        : proceed();
    const trial = await Trial.of(withLog("move to a device without hard links", { sabotage }));
    await expect(trial.loseNothingAtEachCut("apply")).rejects.toThrow(/Content is lost/);
  });
});
