import { parentPort, workerData } from "node:worker_threads";
import { localDisk } from "../../volumes/local/disk.js";
import { RemoteDisk, type RemoteRoot } from "../../volumes/rclone/disk.js";
import { Line, type LineEnd } from "../../volumes/rclone/line.js";
import type { Request } from "../jobs.js";
import { runRemoteJobs } from "./jobs.js";

export interface Setup {
  stopFlag: Int32Array;
  line: LineEnd;
  roots: RemoteRoot[];
}

const { stopFlag, line, roots } = workerData as Setup;
const disk = new RemoteDisk(new Line(line), roots, localDisk);

let lastBatch = Promise.resolve();

parentPort?.on("message", (request: Request) => {
  lastBatch = lastBatch.then(async () => {
    const isStopped = (): boolean => !request.mustFinish && Atomics.load(stopFlag, 0) !== 0;
    parentPort?.postMessage(await runRemoteJobs(request, disk, isStopped));
  });
});
