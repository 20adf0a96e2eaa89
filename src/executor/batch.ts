import { isSameTime } from "../model/catalog.js";
import { errorCode } from "../model/errors.js";
import { joinPath, parentOf } from "../model/paths.js";
import { destinationOf, proofOf, removesSource, sourceOf, symlinkMadeBy, weightOf } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { Batch, JournalEntry } from "../operations/step.js";
import { isInBucket, syncExisting } from "../volumes/disk.js";
import { applyMetadata } from "../volumes/metadata.js";
import { twice } from "../volumes/release.js";
import { syncNames } from "../volumes/sync-names.js";
import { fingerprintStat, fingerprintTree, listTree } from "../volumes/tree.js";
import { addNames, discardStaged } from "./add.js";
import { addBareDigests } from "./bare-digests.js";
import { catalogChanges } from "./catalog.js";
import { type Context, guarded, hasNoProblem, type Problem, problemOf, tagOf, type Task } from "./context.js";
import type { BatchFolders } from "./folders.js";
import { stageKeepingLinks } from "./hard-links.js";
import { makeFoldersWritable, makeUnitsReadOnly, makeUnitsWritable } from "./read-only.js";
import { removeOldNames } from "./remove.js";
import { patchesFor } from "./stage.js";
import { byManifest, manifestText } from "./trash.js";

function attempt(tasks: readonly Task[], work: () => void): void {
  try {
    work();
  } catch (error) {
    for (const task of tasks) task.problem = problemOf(error);
  }
}

/** Makes the folders and writes the manifests of the trash, and syncs both before any file goes there. */
async function prepareDestinations(
  { disk, run }: Context,
  folders: BatchFolders,
  tasks: readonly Task[],
): Promise<void> {
  for (const task of tasks) {
    const to = destinationOf(task.entry.change);
    if (to !== undefined) attempt([task], () => folders.make(parentOf(to)));
  }
  const changed = folders.changedByMaking;
  for (const [manifest, listed] of byManifest(run, tasks.filter(hasNoProblem))) {
    const entries = listed.map(({ entry }) => entry);
    attempt(listed, () => disk.append(manifest, manifestText(run, entries)));
    changed.push(manifest, parentOf(manifest));
  }
  await syncExisting(disk, changed);
}

const TIME_REFUSED: Problem = { why: "the volume did not take the time, or the file has another owner" };

/** Sets the metadata of an entry that was not copied, and notes what lies there now. Gives the paths to sync. */
function finishInPlace({ disk }: Context, task: Task): string[] {
  const { entry } = task;
  const { change, was } = entry;
  if (entry.staged || proofOf(change)) return [];
  const top = destinationOf(change) ?? sourceOf(change) ?? "";
  const patches = patchesFor(entry);
  entry.placed ??= was && { type: was.type, size: was.size, mtime: was.mtime };
  if (patches.length === 0 && symlinkMadeBy(change) === undefined) return [];
  const isUntouched = (): boolean =>
    kindOf(change).source === "changed" && isSameTime(disk.stat(top)?.mtime ?? was?.mtime ?? 0, was?.mtime ?? 0);
  try {
    twice(() => {
      const unheld = patches.flatMap(({ path, ...wanted }) => {
        const result = applyMetadata(disk, joinPath(top, path), wanted);
        return result.unheld ? [{ path, ...result.unheld }] : [];
      });
      entry.placed = fingerprintTree(listTree(disk, top));
      if (unheld.length > 0) entry.unheld = unheld;
    });
    if (entry.unheld && isUntouched()) [task.stage, task.problem] = ["waiting", TIME_REFUSED];
  } catch (error) {
    if (isUntouched()) [task.stage, task.problem] = ["waiting", problemOf(error)];
    else if (errorCode(error) !== "ENOENT") throw error;
  }
  if (task.stage !== "done") return [];
  // A symlink cannot be opened, so its folder is synced instead.
  return entry.placed?.type === "symlink" ? [parentOf(top)] : patches.map(({ path }) => joinPath(top, path));
}

/** An object gets its time only with its name: a bucket may round that of an upload, or give a renamed one a new one. */
function noteTimeInBucket({ disk }: Context, { entry, stage }: Task): void {
  const [to, before] = [destinationOf(entry.change), entry.placed ?? entry.was];
  if (stage !== "done" || to === undefined || !before || !isInBucket(disk, to)) return;
  const now = disk.stat(to);
  if (now?.type !== "file" || now.size !== before.size || isSameTime(now.mtime, before.mtime)) return;
  entry.placed = fingerprintStat(now);
  entry.unheld = [{ path: "", mtime: before.mtime, ...entry.unheld?.[0] }];
}

function foldersOf(tasks: readonly Task[], pathOf: (change: JournalEntry["change"]) => string | undefined): string[] {
  return tasks.flatMap(({ entry }) => pathOf(entry.change) ?? []).map(parentOf);
}

/**
 * The second half of a batch, from the point where its new names have been made. Recovery joins in here.
 * `alsoDone` need no more than their place in the journal.
 */
export async function finishBatch(
  context: Context,
  batch: Batch,
  tasks: readonly Task[],
  isResumed: boolean,
  alsoDone: readonly Task[] = [],
): Promise<void> {
  const { disk, journal, run } = context;
  for (const task of tasks) if (task.entry.staged && task.stage === "waiting") discardStaged(disk, task);
  await syncNames(
    disk,
    tasks.flatMap(({ entry }) => destinationOf(entry.change) ?? []),
  );

  await removeOldNames(context, tasks, isResumed);
  if (disk.remoteAt) for (const task of tasks) noteTimeInBucket(context, task);
  const readOnly = makeUnitsReadOnly(context, tasks);
  const patched = tasks.flatMap((task) => (task.stage === "done" ? finishInPlace(context, task) : []));
  const done = tasks.filter(({ stage }) => stage === "done").concat(alsoDone);
  const withdrawn = tasks.filter(({ stage }) => stage === "added");
  await syncExisting(disk, [
    ...readOnly,
    ...patched,
    ...foldersOf(tasks, (change) => (removesSource(change) ? sourceOf(change) : undefined)),
    ...foldersOf(withdrawn, destinationOf),
  ]);

  const finished: Batch = { ...batch, first: run.entries, entries: done.map(({ entry }) => entry) };
  const after = { ...run, batches: run.batches + 1, entries: run.entries + done.length };
  for (const { change, takesBack } of finished.entries) {
    after.done += takesBack === undefined ? 1 : -1;
    after.bytes += (takesBack === undefined ? 1 : -1) * weightOf(change);
  }
  await journal.finish(after, finished, catalogChanges(context, finished.entries));
  Object.assign(run, after);
  context.folders.note(finished);
}

/** A batch that is in the journal, and has its folders. */
export interface BegunBatch {
  batch: Batch;
  tasks: readonly Task[];
  folders: BatchFolders;
  /** Set once its copies are being made. */
  staging?: Promise<void>;
}

/**
 * Journals tasks that do not depend on each other, and makes their folders.
 * `number` is above `run.batches` if earlier batches are still open.
 */
export async function beginBatch(
  context: Context,
  folders: BatchFolders,
  tasks: readonly Task[],
  number = context.run.batches,
): Promise<BegunBatch> {
  const { journal, run } = context;
  const entries = tasks.map(({ entry }) => entry);
  const batch: Batch = { number, first: run.entries, entries, folders: folders.records };
  for (const [index, task] of tasks.entries()) task.tag = tagOf(run, number, index);
  journal.intend(run, batch);
  makeFoldersWritable(context, batch.folders);
  await prepareDestinations(context, folders, tasks);
  return { batch, tasks, folders };
}

/** Starts a batch's copies, unless they have been started. `completeBatch` waits for them, and throws their error. */
export function startCopies(context: Context, begun: BegunBatch): void {
  begun.staging ??= stageKeepingLinks(context, begun.folders, begun.tasks.filter(hasNoProblem));
  begun.staging.catch(() => undefined);
}

const NO_ROOM: Problem = { why: "no room was left for the journal", code: "ENOSPC" };

/** Removes a batch's copies while the journal does not yet call them whole. Their room may be what it lacks. */
export async function dropCopies({ disk }: Context, begun: BegunBatch): Promise<void> {
  const hasCopies = begun.staging !== undefined;
  await (begun.staging ??= Promise.resolve()).catch(() => undefined);
  for (const task of begun.tasks.filter(({ entry }) => entry.staged)) {
    task.entry.placed = undefined;
    task.problem ??= NO_ROOM;
    if (hasCopies) guarded(task, () => discardStaged(disk, task));
  }
}

/** Notes which copies are whole. If the journal's own disk is full, those of later batches give way. */
async function journalCopies(context: Context, { batch }: BegunBatch, later: readonly BegunBatch[]): Promise<void> {
  const { journal, run } = context;
  try {
    journal.intend(run, { ...batch, first: run.entries });
  } catch (error) {
    if (later.length === 0) throw error;
    for (const each of later) await dropCopies(context, each);
    journal.intend(run, { ...batch, first: run.entries });
  }
}

/**
 * Does the rest of the oldest open batch. Afterwards each task is `done`, or has left no trace.
 * If it throws, the batch stays open in the journal, as after a crash.
 */
export async function completeBatch(
  context: Context,
  begun: BegunBatch,
  later: readonly BegunBatch[] = [],
): Promise<void> {
  const { disk } = context;
  const { batch, tasks } = begun;
  startCopies(context, begun);
  await begun.staging;
  const staged = tasks.filter(({ entry }) => entry.staged);
  if (staged.length > 0) {
    // If the copies have filled the journal's own disk, it needs their room.
    for (const task of staged) if (!task.entry.placed) discardStaged(disk, task);
    await journalCopies(context, begun, later);
  }
  await addBareDigests(context, tasks);
  makeUnitsWritable(context, tasks.filter(hasNoProblem));
  await addNames(
    context,
    tasks.filter((task) => hasNoProblem(task) && (!task.entry.staged || task.entry.placed)),
  );
  // Any sooner, the naming would wait for the threads, and these would have nothing to do while the journal is written.
  for (const each of later) startCopies(context, each);
  await finishBatch(context, batch, tasks, false);
}

export async function runBatch(context: Context, folders: BatchFolders, tasks: readonly Task[]): Promise<void> {
  await completeBatch(context, await beginBatch(context, folders, tasks));
}
