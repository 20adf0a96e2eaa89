import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { READ_JOB } from "../../dist/facts/jobs.js";
import { Handover } from "../../dist/workers/handover.js";
import { SharedState } from "../../dist/workers/shared-state.js";
import { Thread } from "../../dist/workers/threads.js";
import { digestOf, scratchFolder, writeTree } from "../support/sandbox.js";

test("a batch that waits for its code to load still gets its own answers", async () => {
  const folder = scratchFolder();
  writeTree(folder, { "a.txt": "text" });
  const path = join(folder, "a.txt");
  const thread = new Thread(new SharedState().cells);
  onTestFinished(() => thread.end());
  const read = (reader) => thread.run({ job: READ_JOB, inputs: [{ path, readers: [reader] }], mustFinish: false });
  const answers = await Promise.all([read("media"), read("sha256")]);
  expect(answers.map(({ outputs }) => outputs)).toEqual([[{ media: false }], [{ sha256: digestOf(path) }]]);
});

test("threads take over once the work is large, or has proved slow", async () => {
  const MB = 1024 * 1024;
  const after = (costs) => {
    const handover = new Handover(false);
    handover.foresee(costs, 0, (cost) => cost);
    return handover;
  };
  expect(after(Array(100).fill(MB)).isDue).toBe(false);
  expect(after(Array(1000).fill(MB)).isDue).toBe(true);
  expect(after([100 * MB]).isDue).toBe(true);
  const slow = after([MB]);
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  await slow.timed(async () => vi.advanceTimersByTime(1050));
  expect(slow.isDue).toBe(true);
});
