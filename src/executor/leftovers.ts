import { isUnchanged } from "../model/catalog.js";
import { describeError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import { destinationOf, removesSource, sourceOf, symlinkMadeBy } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import { syncExisting } from "../volumes/disk.js";
import { dropClaim } from "../volumes/publish.js";
import { putBack, release } from "../volumes/release.js";
import { covers, fingerprintTree, listTree } from "../volumes/tree.js";
import { canPublish, discardStaged, isSymlinkTo, isWholeCopy } from "./add.js";
import { finishBatch } from "./batch.js";
import { type Context, tagOf, type Task, temporaryName } from "./context.js";
import { isAway, missedRoot } from "./roots.js";
import { stagedName, stagedNames } from "./stage.js";
import { entriesInEffect } from "./run-state.js";

// Recovery must see both `from` and `to` of a step. If one of their disks is gone, this clears the temporary names on
// the other, and the journal keeps the step as `unsettled`, so that the rest can be cleared when that disk is back.

type Clearing = Pick<Context, "disk" | "run" | "away" | "progress">;

/** The characters of a name that follow "incomplete-", few enough for any volume. */
const KEPT_OF_NAME = 40;

export function taskOf(run: Run, batch: number, index: number, entry: JournalEntry): Task {
  const tag = tagOf(run, batch, index);
  return { step: entry, entry, tag, found: undefined, stage: "waiting", problem: undefined };
}

function isThere(context: Clearing, path: string | undefined): boolean {
  return path !== undefined && !isAway(context, path) && context.disk.stat(path) !== undefined;
}

function isParked(path: string | undefined): path is string {
  return path !== undefined && nameOf(path).startsWith(TEMPORARY_PREFIXES.parked);
}

function temporaryNames(task: Task): string[] {
  const [from, to] = [sourceOf(task.entry.change), destinationOf(task.entry.change)];
  return [
    ...(from === undefined ? [] : [temporaryName("aside", from, task)]),
    ...(to === undefined ? [] : [...stagedNames(task), temporaryName("withdrawn", to, task)]),
    ...(isParked(to) ? [to] : []),
  ];
}

/** Gives an entry a lasting name. Half a unit must not get the name of the whole. */
async function giveName({ disk, progress }: Clearing, task: Task, path: string, temporary: string): Promise<void> {
  const size = (task.entry.placed ?? task.entry.was)?.size;
  const found = fingerprintTree(listTree(disk, temporary));
  const isPart = found.type === "folder" && found.size !== size;
  dropClaim(disk, path);
  const name = isPart ? joinPath(parentOf(path), `incomplete-${nameOf(path).slice(-KEPT_OF_NAME)}`) : path;
  const at = await putBack(disk, { path: name, aside: temporary });
  if (at !== path) progress.warn(`What was left of ${printable(path)} is now ${printable(at)}.`, "Look at it.", at);
}

async function clearTemporaryNames(context: Clearing, task: Task): Promise<void> {
  const { disk } = context;
  const [from = "", to] = [sourceOf(task.entry.change), destinationOf(task.entry.change)];
  const changed = temporaryNames(task).filter((name) => isThere(context, name));
  if (to !== undefined) {
    const [staged, withdrawn] = [stagedName(task), temporaryName("withdrawn", to, task)];
    if (changed.includes(withdrawn)) await giveName(context, task, to, withdrawn);
    if (stagedNames(task).some((name) => changed.includes(name))) {
      // A whole copy is the only one if its original is lost.
      const isNeeded = canPublish(disk, task) && !(isThere(context, from) && covers(disk, from, staged));
      if (isNeeded) await giveName(context, task, to, staged);
      else {
        if (task.entry.placed) dropClaim(disk, to);
        discardStaged(disk, task);
      }
    }
  }
  const aside = temporaryName("aside", from, task);
  if (changed.includes(aside)) {
    const isReleased =
      to !== undefined &&
      isThere(context, to) &&
      !release(disk, { path: from, aside, proof: { twin: to }, isResumed: true });
    if (!isReleased) await giveName(context, task, from, aside);
  }
  if (isParked(to) && isThere(context, to)) await giveName(context, task, from, to);
  await syncExisting(disk, changed.map(parentOf));
}

/** Whether a step has been done, as far as the end of it that can be reached tells. */
function isDone(context: Clearing, task: Task): boolean {
  const { disk } = context;
  const { change, staged, was, placed } = task.entry;
  const [from = "", to] = [sourceOf(change), destinationOf(change)];
  if (to === undefined || isAway(context, to)) {
    const hasLeft = removesSource(change) && !isAway(context, from) && !disk.stat(from);
    return hasLeft && (!staged || placed !== undefined);
  }
  if (staged) return isWholeCopy(disk, task, to);
  const link = symlinkMadeBy(change);
  if (link !== undefined) return isSymlinkTo(disk, to, link);
  if (was && was.size > 0) dropClaim(disk, to);
  if (!was || !disk.stat(to)) return false;
  task.entry.placed = fingerprintTree(listTree(disk, to));
  return isUnchanged(was, task.entry.placed);
}

function warnOfFailure({ progress, run }: Clearing, { entry: { change } }: Task, error: unknown): void {
  const path = sourceOf(change) ?? destinationOf(change) ?? "";
  progress.warn(
    `Cannot tidy up after run ${run.id} at ${printable(path)}: ${describeError(error)}.`,
    "Nothing is lost, but it may lie under a name that starts with .refinery-. Each `refinery apply` tries again.",
    path,
  );
}

/** Closes a step that recovery cannot finish. Says whether it counts as done. */
export async function closeReachableEnd(context: Context, task: Task): Promise<boolean> {
  try {
    await clearTemporaryNames(context, task);
    return isDone(context, task);
  } catch (error) {
    if (!context.givesUp) throw error;
    warnOfFailure(context, task, error);
    return false;
  }
}

/** Journals the files that may still wait under a swap's temporary name, as their sets could not be taken back. */
export async function noteParked(context: Context): Promise<void> {
  const { journal, run, away, givesUp } = context;
  const unsettled: { index: number; entry: JournalEntry }[] = [];
  for (const [, entry] of away.length > 0 || givesUp ? entriesInEffect(journal, run) : []) {
    if (isParked(destinationOf(entry.change)) && (givesUp ?? missedRoot(context, entry.change)))
      unsettled.push({ index: unsettled.length, entry });
  }
  if (unsettled.length === 0) return;
  run.unsettled = [...(run.unsettled ?? []), run.batches];
  await finishBatch(
    context,
    { number: run.batches, first: run.entries, entries: [], folders: [], unsettled },
    [],
    true,
  );
}

/** The steps of a closed run whose temporary files can be seen, as their disk is back. */
export function tasksWithLeftovers(context: Clearing & Pick<Context, "journal">): Task[] {
  const { journal, run } = context;
  const isSeen = (name: string): boolean => {
    try {
      return isThere(context, name);
    } catch {
      return false;
    }
  };
  return journal
    .unsettledEntries(run)
    .map(({ batch, index, entry }) => taskOf(run, batch, index, entry))
    .filter((task) => temporaryNames(task).some(isSeen));
}

/** Clears them. A failure is only told of, as the run is closed and must not get in the way again. */
export async function clearLeftovers(context: Clearing & Pick<Context, "journal">): Promise<void> {
  for (const task of tasksWithLeftovers(context))
    await clearTemporaryNames(context, task).catch((error: unknown) => warnOfFailure(context, task, error));
}
