import { parentPort, workerData } from "node:worker_threads";
import { localDisk } from "../volumes/local-disk.js";
import { type Request, runJobs } from "./jobs.js";

const stopFlag = workerData as Int32Array;

parentPort?.on("message", ({ name, inputs, mustFinish }: Request) => {
  void runJobs(name, inputs, localDisk, () => !mustFinish && Atomics.load(stopFlag, 0) !== 0).then((answers) =>
    parentPort?.postMessage(answers),
  );
});
