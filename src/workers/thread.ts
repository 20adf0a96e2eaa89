import { parentPort, workerData } from "node:worker_threads";
import { localDisk } from "../volumes/local/disk.js";
import { type Request, runJobs } from "./jobs.js";
import { SharedState } from "./shared-state.js";
import { stoppable } from "./stoppable-disk.js";

const shared = new SharedState(workerData as Int32Array);
const isStopped = (): boolean => shared.isStopped;
const stoppableDisk = stoppable(localDisk, isStopped, (end) => shared.noteRead(end));

/** Answers are matched to batches by their order, so a batch that awaits something must not be overtaken. */
let lastBatch = Promise.resolve();

parentPort?.on("message", ({ job, inputs, mustFinish }: Request) => {
  lastBatch = lastBatch.then(async () => {
    shared.beginBatch();
    const answers = await (mustFinish
      ? runJobs(job, inputs, localDisk, () => false)
      : runJobs(job, inputs, stoppableDisk, isStopped));
    parentPort?.postMessage(answers);
  });
});
