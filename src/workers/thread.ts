import { parentPort, workerData } from "node:worker_threads";
import { localDisk } from "../volumes/local-disk.js";
import { type Request, runJobs } from "./jobs.js";

const stopFlag = workerData as Int32Array;

/** Answers are matched to batches by their order, so a batch that awaits something must not be overtaken. */
let lastBatch = Promise.resolve();

parentPort?.on("message", ({ name, inputs, mustFinish }: Request) => {
  lastBatch = lastBatch.then(async () => {
    const answers = await runJobs(name, inputs, localDisk, () => !mustFinish && Atomics.load(stopFlag, 0) !== 0);
    parentPort?.postMessage(answers);
  });
});
