// After each change to a library, a plan that leaves out idle files must be the plan of all files.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { applyAdoption, planAdoption } from "../../../dist/engine/adopt.js";
import { applyMade } from "../../../dist/engine/apply.js";
import { recordChoice } from "../../../dist/engine/choose.js";
import { explainFile } from "../../../dist/engine/explain.js";
import { IdleFiles } from "../../../dist/engine/idle/idle-files.js";
import { createPlan } from "../../../dist/engine/plan.js";
import { loadConfig, undo, UserError } from "../../../dist/index.js";
import { Progress } from "../../../dist/model/progress.js";
import { printSeed, SEED } from "../../faults/seed.js";
import { diceOf } from "../../planner/pinned/trees.js";
import { liftIdleLimits, withAllFiles } from "../../support/idle.js";
import { createSandbox, scratchFolder } from "../../support/sandbox.js";
import { letFilesAge } from "../../support/time.js";
import { drawConfig, Library, TIES } from "./library.js";

/** The histories up to this number are known to hold. REFINERY_HISTORIES starts a run of that many new ones. */
const KNOWN = 30;
const PLAYED = 5;
const STEPS = 20;
const CHOICES = [
  ["keep"],
  ["keep-all"],
  ["leave"],
  ["to", "Chosen/"],
  ["album", "Best"],
  ["taken", "2001-02-03"],
  ["forget"],
];

const first = diceOf(SEED).below(1e9);
const wanted = Number(process.env.REFINERY_HISTORIES);
const numbers = Array.from({ length: wanted || PLAYED }, (_, index) =>
  wanted ? KNOWN + first + index : (first + index) % KNOWN,
);
const plans = { withoutIdle: 0, withUnlisted: 0 };

beforeAll(() => {
  printSeed("test/engine/idle");
  liftIdleLimits();
  const { forAllFiles } = IdleFiles.prototype;
  // A spy would keep each plan in memory.
  IdleFiles.prototype.forAllFiles = function (...args) {
    plans.withoutIdle += Number(this.areLeftOut);
    plans.withUnlisted += Number(this.all.folders.some(({ unlisted }) => unlisted > 0));
    return forAllFiles.apply(this, args);
  };
});

const unlessRefused = (work) =>
  work.catch((error) => (error instanceof UserError ? { refused: error.message } : Promise.reject(error)));

async function play(number) {
  const dice = diceOf(`idle ${number}`);
  // Syncs cost nothing there.
  const root = scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : tmpdir());
  const config = drawConfig(dice);
  if (number % 5 === 4) TIES[number % TIES.length](config);
  const sandbox = createSandbox({ root, tree: { one: null, two: null, lib: null }, config });
  const library = new Library(sandbox, dice);
  const settings = loadSettings({ file: sandbox.configFile });
  const newSession = () => ({ progress: new Progress({}) });
  const anyFile = () => sandbox.path(dice.pick(library.namesIn(dice.pick(["one", "two", "lib"]))) ?? "one");

  /** The files as the last plan without operations saw them. */
  let times = new Map();
  const editedSince = () => [...library.times()].flatMap(([path, time]) => (time > times.get(path) ? path : []));

  async function plan(keptOfEach) {
    const session = newSession();
    const { header, shown, operations } = await createPlan(settings, session, { keptOfEach });
    if ([...operations].length === 0) times = library.times();
    return {
      header,
      shown,
      operations: [...operations],
      notices: session.progress.notices.map(({ message }) => message).sort(),
    };
  }
  const comparePlans = (keptOfEach = dice.pick([0, 0, Infinity])) => compare(() => plan(keptOfEach));
  async function roundOfWatch() {
    const { header, operations } = await createPlan(settings, { ...newSession(), heardOf: editedSince() });
    return { header, operations: [...operations] };
  }
  async function compare(look) {
    const [some, all] = [await unlessRefused(look()), await withAllFiles(() => unlessRefused(look()))];
    // As text, so that the order of keys counts.
    expect(JSON.stringify(some, null, 1), library.log.join("\n")).toBe(JSON.stringify(all, null, 1));
  }
  async function apply() {
    library.log.push("apply");
    await unlessRefused(createPlan(settings, newSession()).then((made) => applyMade(made, newSession())));
  }
  const events = [
    ...Array(8).fill(() => library.addFiles()),
    ...Array(6).fill(() => library.changeByHand()),
    async () => {
      const arrange = dice.chance(0.5);
      library.log.push(`adopt ${arrange}`);
      const planned = planAdoption(settings, newSession(), { paths: [], arrange });
      await unlessRefused(planned.then((made) => applyAdoption(made, newSession(), true)));
    },
    async () => {
      library.log.push("undo");
      await unlessRefused(undo(await loadConfig({ file: sandbox.configFile })));
    },
    async () => {
      const [path, [choice, value]] = [anyFile(), dice.pick(CHOICES)];
      library.log.push(`decide ${path} ${choice}`);
      await unlessRefused(recordChoice(settings, newSession(), [path], { choice, value }));
    },
  ];

  for (let count = 0; count < 25; count++) library.addFiles();
  for (let step = 0; step < STEPS; step++) {
    if (step === 0 || dice.chance(0.8)) {
      await apply();
      await letFilesAge();
      // Without this plan, the next one starts from an older one.
      if (dice.chance(0.8)) await comparePlans();
      if (dice.chance(0.3)) await comparePlans(0);
    }
    for (let count = 1 + dice.below(2); count > 0; count--) await dice.pick(events)();
    await letFilesAge();
    const path = anyFile();
    library.log.push(`explain ${path}, and plan`);
    if (dice.chance(0.5)) await compare(roundOfWatch);
    if (dice.chance(0.5)) {
      // No folder's times tell of these edits, which `explain` would see only in the files that it needs.
      for (const folder of editedSince().map(dirname)) fs.chmodSync(folder, 0o755);
      await compare(() => explainFile(settings, newSession(), path));
    }
    await comparePlans();
  }
}

test.each(numbers)("history %i gives the plans and explanations that all files give", play);

test("many of those plans did leave out idle files, and some did not list them", () => {
  expect(plans.withoutIdle).toBeGreaterThan(numbers.length * 2);
  expect(plans.withUnlisted).toBeGreaterThan(0);
});
