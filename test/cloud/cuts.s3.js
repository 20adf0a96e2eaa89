// Cuts the connection at a request that changes the bucket, just before or just after the server has done it.
// Each run tries one of them for each scenario, and with REFINERY_FAULTS=all every one.
import { expect, test } from "vitest";
import { apply } from "../../dist/index.js";
import { printSeed, SEED } from "../faults/seed.js";
import { seededRandom } from "../support/random.js";
import { byLayout } from "../volumes/rclone/setup.js";
import { asSource, asTarget, createBucketSandbox, linesOf } from "./setup.js";

const CHANGE = /^(PUT|COPY|DELETE) \/[^/]+\/./;
const TRIED_OF_EACH = process.env.REFINERY_FAULTS === "all" ? Infinity : 1;
/** The command that is cut, and the one that follows it. */
const COURSES = [
  ["apply", "apply"],
  ["apply", "undo"],
  ["undo", "undo"],
];
const inPlace = (bucket) => ({
  sources: [{ rclone: bucket, transfer: "move" }],
  target: { rclone: bucket },
  rules: byLayout("new/{{name}}"),
  duplicates: { exact: "trash" },
});

const SCENARIOS = {
  "a move into a bucket": { tree: { "inbox/sub/a.txt": "alpha" }, configFor: asTarget("move", "/lib") },
  "a copy into a bucket": { tree: { "inbox/a.txt": "alpha" }, configFor: asTarget("copy") },
  "a move out of a bucket": { objects: { "in/sub/a.txt": "alpha" }, configFor: asSource("move") },
  "a rename and a trashing in a bucket": { objects: { "a.txt": "alpha", "b.txt": "alpha" }, configFor: inPlace },
};

async function prepare(scenario) {
  const sandbox = createBucketSandbox(scenario);
  await sandbox.plan({ out: sandbox.planFile });
  return {
    ...sandbox,
    apply: async () => expect((await apply(sandbox.planFile)).problems).toEqual([]),
    state: () => ({ here: sandbox.readTree(), there: sandbox.bucket.readTree() }),
  };
}

printSeed("--config test/cloud/vitest.config.js");

test.for(Object.keys(SCENARIOS))("%s can be finished and undone after a cut", { timeout: 900_000 }, async (name) => {
  const rehearsal = await prepare(SCENARIOS[name]);
  const ends = { undo: rehearsal.state() };
  const changes = { apply: linesOf(await rehearsal.requestsOf(rehearsal.apply), CHANGE) };
  ends.apply = rehearsal.state();
  changes.undo = linesOf(await rehearsal.requestsOf(rehearsal.undo), CHANGE);
  expect(rehearsal.state()).toEqual(ends.undo);

  const random = seededRandom(`${SEED} ${name}`);
  const points = COURSES.flatMap(([cut, next]) =>
    changes[cut].flatMap((line, skip) =>
      ["cut before", "cut after"].map((how) => ({ cut, next, line, skip, how, rank: random() })),
    ),
  );
  for (const { cut, next, line, skip, how } of points.sort((a, b) => a.rank - b.rank).slice(0, TRIED_OF_EACH)) {
    const story = `${cut} was ${how} ${line}, then ${next}`;
    const run = await prepare(SCENARIOS[name]);
    if (cut === "undo") await run.apply();
    process.env.REFINERY_REMOTE_PATIENCE = "0";
    run.proxy.disturb({ at: CHANGE, skip, how });
    const error = await run[cut]().then(
      () => undefined,
      (thrown) => thrown,
    );
    // Records that cannot be written are only warned of.
    if (error || !line.includes("/.refinery-records/")) expect(error?.message, story).toMatch(/Lost the connection/);
    const { here, there } = run.state();
    expect([...Object.values(here), ...Object.values(there)], story).toContain("alpha");
    run.proxy.mend();
    await run[next]();
    expect(run.state(), story).toEqual(ends[next]);
  }
});
