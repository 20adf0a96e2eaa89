// The user's own read-only folders are writable while a run needs them. Their modes are in the journal before that,
// so whichever command closes the run can give them back.
import type { Metadata } from "../model/metadata.js";
import { innermostRoot } from "../model/paths.js";
import { destinationOf, removesSource, sourceOf } from "../operations/effects.js";
import type { FolderRecord } from "../operations/step.js";
import { syncExisting } from "../volumes/disk.js";
import { isOwnReadOnly, makeReadOnly, makeWritable } from "../volumes/read-only.js";
import type { Context, Task } from "./context.js";
import { isAway } from "./roots.js";

type Known = [path: string, was: Metadata];

/** A root is left as it is: to make it read-only is a way to say that nothing may come or go. */
function readOnlyAmong(context: Context, records: readonly FolderRecord[]): Known[] {
  return records.flatMap(({ path, was }): Known[] => {
    if (!was || !isOwnReadOnly(was) || isAway(context, path)) return [];
    const root = innermostRoot(context.run.roots, path);
    return root?.writable && root.path !== path ? [[path, was]] : [];
  });
}

/** The read-only folders that a run has worked in so far, with those that an undo has made again. */
function readOnlyFoldersOf(context: Context): Known[] {
  const { folders, journal, run } = context;
  const met = [...folders.met].map(([path, was]) => ({ path, was: was ?? folders.reverses?.met.get(path) }));
  return readOnlyAmong(context, [...met, ...journal.openBatches(run).flatMap((batch) => batch.folders)]);
}

export function makeFoldersWritable(context: Context, records: readonly FolderRecord[]): void {
  for (const [path, was] of readOnlyAmong(context, records)) makeWritable(context.disk, path, was);
}

/** Does a run's `work`, and gives its read-only folders their modes back, whatever comes of it. */
export async function withWritableFolders(context: Context, work: () => Promise<void>): Promise<void> {
  const { disk } = context;
  const restore = async (): Promise<void> => {
    const known = readOnlyFoldersOf(context);
    for (const [path, was] of known) makeReadOnly(disk, path, was);
    await syncExisting(
      disk,
      known.map(([path]) => path),
    );
  };
  for (const [path, was] of readOnlyFoldersOf(context)) makeWritable(disk, path, was);
  try {
    await work();
  } catch (error) {
    // The run stays unfinished, so the next command tries again. The first error is the one to tell.
    await restore().catch(() => undefined);
    throw error;
  }
  await restore().catch((error: unknown) => {
    if (!context.givesUp) throw error;
  });
}

function readOnlyUnitsOf(tasks: readonly Task[]): [Task, Metadata][] {
  return tasks.flatMap((task): [Task, Metadata][] => {
    const { change, was } = task.entry;
    return was?.type === "folder" && removesSource(change) && isOwnReadOnly(was) ? [[task, was]] : [];
  });
}

/** For the units that are about to be renamed. A copy is made in the folder of its new name, and needs nothing. */
export function makeUnitsWritable({ disk }: Context, tasks: readonly Task[]): void {
  for (const [{ entry }, was] of readOnlyUnitsOf(tasks))
    if (!entry.staged && destinationOf(entry.change) !== undefined)
      makeWritable(disk, sourceOf(entry.change) ?? "", was);
}

/** Gives units their modes back, wherever they have ended up. Gives the paths to sync. */
export function makeUnitsReadOnly({ disk }: Context, tasks: readonly Task[]): string[] {
  return readOnlyUnitsOf(tasks).flatMap(([{ entry, stage }, was]) => {
    const path = stage === "done" ? !entry.staged && destinationOf(entry.change) : sourceOf(entry.change);
    if (!path) return [];
    makeReadOnly(disk, path, was);
    return [path];
  });
}
