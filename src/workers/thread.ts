import { parentPort, workerData } from "node:worker_threads";
import { isRecord } from "../model/collections.js";
import { localDisk } from "../volumes/local/disk.js";
import { type Answers, type Request, runJobs } from "./jobs.js";
import { SharedState } from "./shared-state.js";
import { stoppable } from "./stoppable-disk.js";

const shared = new SharedState(workerData as Int32Array);
const isStopped = (): boolean => shared.isStopped;
const stoppableDisk = stoppable(localDisk, isStopped, (end) => shared.noteRead(end));

/** Tables of numbers are handed over, and not copied. This thread would free them late, and never give the memory back. */
function tablesIn({ outputs }: Answers): ArrayBuffer[] {
  const values = outputs.flatMap((output) => (isRecord(output) && "numbers" in output ? [output.numbers] : []));
  return values.flatMap((value) => (value instanceof Float64Array ? [value.buffer as ArrayBuffer] : []));
}

/** Answers are matched to batches by their order, so a batch that awaits something must not be overtaken. */
let lastBatch = Promise.resolve();

parentPort?.on("message", ({ job, inputs, mustFinish }: Request) => {
  lastBatch = lastBatch.then(async () => {
    shared.beginBatch();
    const answers = await (mustFinish
      ? runJobs(job, inputs, localDisk, () => false)
      : runJobs(job, inputs, stoppableDisk, isStopped));
    parentPort?.postMessage(answers, tablesIn(answers));
  });
});
