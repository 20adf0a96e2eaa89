import { parentPort, workerData } from "node:worker_threads";
import type { RemoteDisk } from "../../volumes/disk.js";
import { type DownloadsSetup, KeptDownloads } from "../../volumes/kept-downloads.js";
import { VOLUME_KINDS } from "../../volumes/kinds.js";
import { localDisk } from "../../volumes/local/disk.js";
import { RoutedDisk } from "../../volumes/routed-disk.js";
import type { VolumeKind } from "../../volumes/volume.js";
import type { Request } from "../jobs.js";
import { runRemoteJobs } from "./jobs.js";

export interface Setup {
  stopFlag: Int32Array;
  /** For each of `VOLUME_KINDS` that is open, what its driver hands to a thread. */
  drivers: unknown[];
  downloads: DownloadsSetup | undefined;
}

const { stopFlag, drivers, downloads } = workerData as Setup;
const remotes = new Map<VolumeKind, RemoteDisk>();
for (const [index, kind] of VOLUME_KINDS.entries()) {
  if (drivers[index] !== undefined) remotes.set(kind, (await kind.load()).diskInThread(drivers[index] as never));
}
const disk = new RoutedDisk(localDisk, remotes);
const kept = downloads && new KeptDownloads(downloads);

let lastBatch = Promise.resolve();

parentPort?.on("message", (request: Request) => {
  lastBatch = lastBatch.then(async () => {
    // In a run, all jobs but the copy check what the remote holds now.
    const mayUseKept = downloads?.adds !== undefined || request.job.name === "copy";
    for (const remote of remotes.values()) remote.kept = mayUseKept ? kept : undefined;
    const isStopped = (): boolean => !request.mustFinish && Atomics.load(stopFlag, 0) !== 0;
    parentPort?.postMessage(await runRemoteJobs(request, disk, isStopped));
  });
});
