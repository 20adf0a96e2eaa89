import { parentPort, workerData } from "node:worker_threads";
import { localDisk } from "../volumes/local-disk.js";
import { type JobName, runJobs } from "./jobs.js";

const stopFlag = workerData as Int32Array;

parentPort?.on("message", ({ name, inputs }: { name: JobName; inputs: unknown[] }) => {
  void runJobs(name, inputs, localDisk, () => Atomics.load(stopFlag, 0) !== 0).then((answers) =>
    parentPort?.postMessage(answers),
  );
});
