import { describeError, errorCode, UserError } from "../../model/errors.js";
import { isRemote, joinPath, pathBelow } from "../../model/paths.js";
import { Column, COLUMNS, EntryKind, type Listing } from "../../scan/listing.js";
import { changedWhileRead } from "../../volumes/content.js";
import { type Copied, type CopyOrder, copyTree, copyTreeWith } from "../../volumes/copy.js";
import { localDisk } from "../../volumes/local/disk.js";
import type { RemoteDisk } from "../../volumes/rclone/disk.js";
import { remoteError } from "../../volumes/rclone/errors.js";
import { type Kept, release, type ReleaseOrder } from "../../volumes/release.js";
import { digestTree, listTree } from "../../volumes/tree.js";
import { type Answers, type Job, type Request, runJobs } from "../jobs.js";
import { mapRemotePaths } from "./inputs.js";

function list(disk: RemoteDisk, folder: string): Listing {
  // rclone cannot spell a name that is not UTF-8, and could not open it again.
  const names = disk.list(folder).filter((name) => !name.includes("\uFFFD"));
  const numbers = new Float64Array(names.length * COLUMNS);
  for (const [index, name] of names.entries()) {
    const stat = disk.stat(joinPath(folder, name));
    if (!stat) continue;
    const row = numbers.subarray(index * COLUMNS);
    row[Column.kind] = EntryKind[stat.type];
    for (const column of ["size", "mtime", "ctime", "device", "links", "allocated"] as const)
      row[Column[column]] = stat[column];
  }
  return { names: names.join("/"), numbers };
}

function copy(disk: RemoteDisk, order: CopyOrder): Copied {
  if (!isRemote(order.to)) return copyTree(disk, order);
  const times = new Map(order.patches?.map(({ path, mtime }) => [path, mtime]));
  return copyTreeWith(disk, order, (_, from, to, listed) => {
    // Two names in a unit can be one on the remote.
    if (to !== order.to && disk.askAnew(to)) throw remoteError("EEXIST", "the name is taken");
    const mtime = times.get(pathBelow(order.to, to)) ?? listed.mtime;
    const checkOriginal = (): void => {
      const now = disk.stat(from);
      if (now?.size !== listed.size || now.mtime !== listed.mtime || now.inode !== listed.inode)
        throw changedWhileRead();
    };
    try {
      return disk.upload(from, to, { mtime, isMoved: order.mustBeWhole });
    } finally {
      checkOriginal();
    }
  });
}

/** A local file keeps its name until the remote has answered for its twin, however long that takes. */
function releaseLocal(disk: RemoteDisk, order: ReleaseOrder): Kept | undefined {
  const { path, proof, isResumed } = order;
  // Half a unit has no digest to match, so recovery compares file by file.
  if (isRemote(path) || !("twin" in proof) || (isResumed && disk.stat(order.aside))) return release(disk, order);
  let sha256: string | undefined;
  try {
    sha256 = digestTree(listTree(disk, proof.twin), (entry) => disk.digest(joinPath(proof.twin, entry.path)));
  } catch (error) {
    if (!disk.stat(path)) return undefined;
    return { isAside: false, why: describeError(error), code: errorCode(error) };
  }
  return release(disk, { ...order, proof: { sha256: sha256 ?? "" } });
}

const OWN_JOBS: Partial<Record<string, (disk: RemoteDisk, input: never) => unknown>> = {
  list,
  copy,
  release: releaseLocal,
};

async function runOne(disk: RemoteDisk, job: Job, input: unknown): Promise<Answers> {
  const copies: string[] = [];
  const toLocal = (path: string): string => {
    if (disk.stat(path)?.type !== "file") return path;
    const copied = disk.download(path);
    copies.push(copied);
    return copied;
  };
  disk.forget();
  try {
    const own = OWN_JOBS[job.name];
    if (own) return { outputs: [own(disk, input as never)], failures: new Map() };
    return await runJobs(job, [job.usesOnlyDisk ? input : mapRemotePaths(input, toLocal)], disk, () => false);
  } catch (error) {
    const nextStep = error instanceof UserError ? error.nextStep : undefined;
    const failure = { message: describeError(error), code: errorCode(error), nextStep };
    return { outputs: [undefined], failures: new Map([[0, failure]]) };
  } finally {
    for (const path of copies) localDisk.unlink(path);
  }
}

/** Like `runJobs`, for inputs that name a remote path. */
export async function runRemoteJobs(
  { job, inputs }: Request,
  disk: RemoteDisk,
  isStopped: () => boolean,
): Promise<Answers> {
  const answers: Answers = { outputs: [], failures: new Map() };
  for (const input of inputs) {
    if (isStopped()) break;
    const { outputs, failures } = await runOne(disk, job, input);
    for (const failure of failures.values()) answers.failures.set(answers.outputs.length, failure);
    answers.outputs.push(outputs[0]);
  }
  return answers;
}
