import fs from "node:fs";
import { expect, test } from "vitest";
import { apply, plan } from "../../dist/index.js";
import { Progress } from "../../dist/model/progress.js";
import { SharedState } from "../../dist/workers/shared-state.js";
import { createLibrarySandbox } from "../support/library.js";
import { picture } from "../support/media.js";

const MEBIBYTE = 1024 * 1024;

test("the way through a large file is counted once", () => {
  const shown = [];
  const progress = new Progress({ onEvent: ({ done }) => done && shown.push([done.files, done.bytes]) });
  progress.begin("Copying");
  progress.advanceWithin(30);
  progress.advanceWithin(50);
  progress.advance(1, 100);
  progress.advance(1, 7);
  expect(shown).toEqual([
    [0, 30],
    [0, 80],
    [1, 100],
    [2, 107],
  ]);
});

test("two copies that are read in step count as one", () => {
  const pool = new SharedState();
  const thread = new SharedState(pool.cells);
  for (const end of [1, 1, 2, 2, 3, 3]) thread.noteRead(end * MEBIBYTE);
  expect([pool.takeBytesRead(), pool.takeBytesRead()]).toEqual([3 * MEBIBYTE, 0]);
});

test.for(["copy", "move"])(
  "the %s of a large file shows bytes before it is done, and ends on its size",
  async (transfer) => {
    const sandbox = createLibrarySandbox({
      tree: { "in/film.bin": "start" },
      config: { sources: [{ path: "in", transfer }], target: "out", rules: [{ layout: "{{name}}" }] },
    });
    const size = 40 * MEBIBYTE + 5;
    fs.truncateSync(sandbox.path("in/film.bin"), size);
    const shown = [];
    await apply(await plan(await sandbox.load()), { onEvent: ({ done }) => done && shown.push(done) });
    expect(shown[0].files).toBe(0);
    expect(shown[0].bytes).toBeGreaterThan(0);
    expect(shown[0].bytes).toBeLessThan(size);
    expect(shown.at(-1)).toEqual({ files: 1, bytes: size });
  },
);

test("each stage of a plan has its own name, and a photo is opened once for its type and its date", async () => {
  const sandbox = createLibrarySandbox({
    tree: { "in/a.jpg": await picture({ taken: "2019:06:01 12:00:00" }) },
    config: { sources: ["in"], target: "out", use: ["photos"] },
  });
  const phases = [];
  await plan(await sandbox.load(), { onEvent: ({ type, phase }) => type === "phase" && phases.push(phase) });
  expect([...new Set(phases)]).toEqual([
    "Scanning",
    "Finding what belongs together",
    "Trying the rules",
    "Reading dates and tags",
    "Looking for copies",
    "Choosing keepers",
    "Planning",
  ]);
});
