import { errorCode } from "../model/errors.js";
import type { Batch, Entry } from "../model/journal.js";
import { destinationOf, removesSource, sizeOf, sourceOf } from "../model/operation.js";
import { joinPath, parentOf, printable } from "../model/paths.js";
import type { Disk } from "../volumes/disk.js";
import { applyMetadata } from "../volumes/metadata.js";
import { twice } from "../volumes/release.js";
import { fingerprintTree, listTree } from "../volumes/tree.js";
import { addNames, discardStaged } from "./add.js";
import { catalogChanges } from "./catalog.js";
import { type Context, hindranceOf, isLive, tagOf, type Task } from "./context.js";
import type { BatchFolders } from "./folders.js";
import { removeOldNames } from "./remove.js";
import { patchesFor, stageCopies } from "./stage.js";
import { byManifest, manifestText } from "./trash.js";

/** Syncs those of the paths that exist. After a failure nothing is known of them, so the batch must stay open. */
export async function syncExisting(disk: Disk, paths: Iterable<string>): Promise<void> {
  const unique = [...new Set(paths)];
  if (unique.length === 0) return;
  for (const error of (await disk.flush(unique)).values()) {
    if (errorCode(error) !== "ENOENT" && errorCode(error) !== "ENOTDIR") throw error;
  }
}

function attempt(tasks: readonly Task[], work: () => void): void {
  try {
    work();
  } catch (error) {
    for (const task of tasks) task.hindrance = hindranceOf(error);
  }
}

/** Makes the folders and lists what comes to the trash, both for good, before any file goes there. */
async function makeRoom({ disk, run }: Context, folders: BatchFolders, tasks: readonly Task[]): Promise<void> {
  for (const task of tasks) {
    const to = destinationOf(task.entry.change);
    if (to !== undefined) attempt([task], () => folders.make(parentOf(to)));
  }
  const changed = folders.changedByMaking;
  for (const [manifest, listed] of byManifest(run, tasks.filter(isLive))) {
    const entries = listed.map(({ entry }) => entry);
    attempt(listed, () => disk.append(manifest, manifestText(run, entries)));
    changed.push(manifest, parentOf(manifest));
  }
  await syncExisting(disk, changed);
}

/** Sets the metadata of an entry that was not copied, and notes what lies there now. Gives the paths to sync. */
function finishInPlace({ disk, progress }: Context, { entry }: Task): string[] {
  const { change, was } = entry;
  if (entry.staged || change.op === "remove" || change.op === "unlink") return [];
  const top = destinationOf(change) ?? sourceOf(change) ?? "";
  const patches = patchesFor(entry);
  entry.placed ??= was && { type: was.type, size: was.size, mtime: was.mtime };
  if (patches.length === 0 && change.op !== "symlink") return [];
  try {
    twice(() => {
      for (const { path, ...wanted } of patches) applyMetadata(disk, joinPath(top, path), wanted);
      entry.placed = fingerprintTree(listTree(disk, top));
    });
  } catch (error) {
    if (!["ENOENT", "EACCES", "EROFS"].includes(errorCode(error) ?? "")) throw error;
    progress.warn(`Cannot set the time of ${printable(top)}: ${hindranceOf(error).why}.`, undefined, top);
  }
  return entry.placed?.type === "symlink" ? [] : patches.map(({ path }) => joinPath(top, path));
}

function foldersOf(tasks: readonly Task[], pathOf: (change: Entry["change"]) => string | undefined): string[] {
  return tasks.flatMap(({ entry }) => pathOf(entry.change) ?? []).map(parentOf);
}

/** The second half of a batch, from the point where its new names have been made. Recovery joins in here. */
export async function finishBatch(
  context: Context,
  batch: Batch,
  tasks: readonly Task[],
  isResumed: boolean,
): Promise<void> {
  const { disk, journal, run } = context;
  for (const task of tasks) if (task.entry.staged && task.stage === "waiting") discardStaged(disk, task);
  await syncExisting(disk, foldersOf(tasks, destinationOf));

  await removeOldNames(context, tasks, isResumed);
  const done = tasks.filter(({ stage }) => stage === "done");
  const withdrawn = tasks.filter(({ stage }) => stage === "added");
  await syncExisting(disk, [
    ...done.flatMap((task) => finishInPlace(context, task)),
    ...foldersOf(tasks, (change) => (removesSource(change) ? sourceOf(change) : undefined)),
    ...foldersOf(withdrawn, destinationOf),
  ]);

  const finished: Batch = { ...batch, entries: done.map(({ entry }) => entry) };
  const after = { ...run, batches: run.batches + 1, entries: run.entries + done.length };
  for (const { change, takesBack } of finished.entries) {
    after.done += takesBack === undefined ? 1 : -1;
    after.bytes += (takesBack === undefined ? 1 : -1) * sizeOf(change);
  }
  await journal.finish(after, finished, catalogChanges(context, finished.entries));
  Object.assign(run, after);
  context.folders.note(finished);
}

/**
 * Does tasks that do not depend on each other. Afterwards each is `done`, or has left no trace.
 * If it throws, the batch stays open in the journal, as after a crash.
 */
export async function runBatch(context: Context, folders: BatchFolders, tasks: readonly Task[]): Promise<void> {
  const { journal, run } = context;
  const entries = tasks.map(({ entry }) => entry);
  const batch: Batch = { number: run.batches, first: run.entries, entries, folders: folders.records };
  for (const [index, task] of tasks.entries()) task.tag = tagOf(run, batch.number, index);
  journal.intend(run, batch);
  await makeRoom(context, folders, tasks);

  const staged = tasks.filter((task) => isLive(task) && task.entry.staged);
  if (staged.length > 0) {
    await stageCopies(context, staged);
    journal.intend(run, batch);
  }
  await addNames(
    context,
    tasks.filter((task) => isLive(task) && (!task.entry.staged || task.entry.placed)),
  );
  await finishBatch(context, batch, tasks, false);
}
