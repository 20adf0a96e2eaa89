import { isUnchanged } from "../model/catalog.js";
import { destinationOf, removesSource, sizeOf, sourceOf, stagingOf, symlinkMadeBy } from "../operations/effects.js";
import { type Disk, isInBucket, isSameInode } from "../volumes/disk.js";
import { type addName, dropClaim, type NameOrder } from "../volumes/publish.js";
import { covers, fingerprintTree, hashTree, listTree, removeEntries } from "../volumes/tree.js";
import { COST_OF_OPENING, type Work } from "../workers/pool.js";
import { type Context, problemFromWorker, problemOf, hasNoProblem, type Task, temporaryName } from "./context.js";
import { leaveInUse } from "./in-use.js";
import { PUBLISH_JOB } from "./jobs.js";
import { TAKEN } from "./prepare.js";
import { isSentWithName, stagedName, stagedNames } from "./stage.js";

/** Whether the entry at `path` is the whole copy that the journal knows of. */
export function isWholeCopy(disk: Disk, { entry }: Task, path: string): boolean {
  if (!entry.placed || !disk.stat(path)) return false;
  const entries = listTree(disk, path);
  const found = fingerprintTree(entries);
  return (
    found.type === entry.placed.type &&
    found.size === entry.placed.size &&
    hashTree(disk, path, entries) === entry.sha256
  );
}

export function isSymlinkTo(disk: Disk, path: string, link: string): boolean {
  return disk.stat(path)?.type === "symlink" && disk.readLink(path) === link;
}

/** Removes a temporary copy. What it was made from is still there. */
export function discardStaged(disk: Disk, task: Task): void {
  for (const staged of stagedNames(task)) if (disk.stat(staged)) removeEntries(disk, staged, listTree(disk, staged));
}

/** Whether a task's whole copy still waits under its temporary name. */
export function canPublish(disk: Disk, task: Task): boolean {
  return task.entry.staged === true && isWholeCopy(disk, task, stagedName(task));
}

/**
 * Finds out from the disk whether an attempt that failed, or was cut short, has made its new name.
 * It removes the placeholder that such an attempt can leave there.
 */
export function hasNewName(disk: Disk, task: Task): boolean {
  const { change, staged, was, placed } = task.entry;
  const [from = "", to = ""] = [sourceOf(change), destinationOf(change)];
  const staging = stagingOf(change);
  if (staging?.by === "symlink") return isSymlinkTo(disk, to, staging.link);
  if (staged && !placed) return false;
  const origin = disk.stat(staged ? stagedName(task) : from);
  const early = disk.stat(to);
  if (origin && early && isSameInode(origin, early)) return true;
  if (origin && (staged || staging?.by !== "hardlink")) dropClaim(disk, to);
  const there = disk.stat(to);
  if (!there) return false;
  const source = disk.stat(temporaryName("aside", from, task)) ?? disk.stat(from);
  if (removesSource(change) && !source) return true;
  if (staged) return !origin && isWholeCopy(disk, task, to);
  if (!removesSource(change) || !was) return false;
  if (!origin) return true;
  // A bucket renames by a copy and a deletion, and it has come as far as the copy.
  if (isInBucket(disk, to) && covers(disk, to, from)) return true;
  // The file was moved, and another has come to its old name since.
  const isIt = (path: string): boolean => isUnchanged(was, fingerprintTree(listTree(disk, path)));
  return isIt(to) && !isIt(from);
}

/** Like naming, but it takes long. The signal stops it, and leaves the rest not begun. */
function send(
  { pool, progress, mustFinish }: Context,
  tasks: Task[],
  naming: Work<typeof addName, Task>,
): Promise<void> {
  return pool.run(PUBLISH_JOB, tasks, {
    ...naming,
    mustFinish,
    cost: ({ entry }) => 2 * COST_OF_OPENING + sizeOf(entry.change),
    done(task, isStillThere) {
      naming.done(task, isStillThere);
      progress.advance(0, sizeOf(task.entry.change));
    },
  });
}

/** Gives each task whose file is not in use its new name, by a call that fails if the name is taken. */
export async function addNames(context: Context, tasks: readonly Task[]): Promise<void> {
  const { disk, pool } = context;
  leaveInUse(context, tasks);
  const failed: Task[] = [];
  const named: Task[] = [];
  const sent: Task[] = [];
  for (const task of tasks.filter(hasNoProblem)) {
    const { change } = task.entry;
    const [to, link] = [destinationOf(change), symlinkMadeBy(change)];
    if (to === undefined) task.stage = "added";
    else if (link === undefined) (isSentWithName(disk, task) ? sent : named).push(task);
    else {
      try {
        disk.symlink(link, to);
        task.stage = "added";
      } catch (error) {
        task.problem = problemOf(error);
      }
    }
  }
  const naming: Work<typeof addName, Task> = {
    mustFinish: true,
    input(task): NameOrder {
      const { change, staged, placed, was } = task.entry;
      return {
        from: staged ? stagedName(task) : (sourceOf(change) ?? ""),
        to: destinationOf(change) ?? "",
        type: (placed ?? was)?.type ?? "file",
        of: staged ? "staged" : removesSource(change) ? "moved" : "linked",
      };
    },
    cost: () => COST_OF_OPENING,
    done(task, isStillThere) {
      task.stage = isStillThere || task.entry.staged ? "added" : "done";
    },
    failed(task, failure) {
      task.problem = problemFromWorker(failure);
      if (failure.code !== "EEXIST") failed.push(task);
    },
  };
  await pool.run(PUBLISH_JOB, named, naming);
  if (sent.length > 0) await send(context, sent, naming);
  for (const task of failed) {
    if (!hasNewName(disk, task)) continue;
    if (task.entry.staged) discardStaged(disk, task);
    [task.stage, task.problem] = ["added", undefined];
  }
  for (const task of tasks) if (task.problem?.code === "EEXIST") task.problem = TAKEN;
}
