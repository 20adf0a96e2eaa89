import fs from "node:fs";
import { expect, test } from "vitest";
import { apply, plan } from "../../dist/index.js";
import { Progress } from "../../dist/model/progress.js";
import { describeProgress } from "../../dist/terminal/progress-text.js";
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

test("a phase shows no size that it lacks, and no speed until it is under way", () => {
  const after = (seconds, files, total) =>
    describeProgress({ name: "Work", total, done: { files, bytes: 0 }, started: 0, ended: seconds * 1000 });
  const total = { files: 1000, bytes: 0 };
  expect(after(0.2, 5)).toBe("Work: 5 files");
  expect(after(2, 5, total)).toBe("Work: 5 of 1,000 files");
  expect(after(2, 500, total)).toBe("Work: 500 of 1,000 files, 250 files/s, 2.0 s left");
  expect(after(20, 40, total)).toMatch(/2 files.s, 8 min left/);
});

test("a phase that finds more to do says its new total", () => {
  const totals = [];
  const progress = new Progress({ onEvent: ({ total }) => total && totals.push(total) });
  progress.begin("Comparing");
  progress.expect({ files: 2, bytes: 20 });
  progress.advance(2, 20);
  progress.expect({ files: 1, bytes: 5 });
  expect(totals.at(-1)).toEqual({ files: 3, bytes: 25 });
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
  await plan(await sandbox.load(), { onEvent: (event) => event.type === "phase" && phases.push(event) });
  expect(phases.find(({ phase }) => phase === "Trying the rules").total).toEqual({ files: 1, bytes: 0 });
  expect([...new Set(phases.map(({ phase }) => phase))]).toEqual([
    "Scanning",
    "Finding what belongs together",
    "Trying the rules",
    "Reading dates and tags",
    "Looking for copies",
    "Choosing keepers",
    "Planning",
  ]);
});
