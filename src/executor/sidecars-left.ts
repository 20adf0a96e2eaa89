import { isShotName, isSurelySidecar, shotEndingOf } from "../formats/companion-names.js";
import { groupBy, obtain } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, joinPath, nameOf, parentOf, stemOf } from "../model/paths.js";
import { rootKey } from "../model/plan.js";
import { destinationOf, goesToTrash, removesSource, sourceOf } from "../operations/effects.js";
import type { Disk } from "../volumes/disk.js";
import type { Context, QueuedStep } from "./context.js";
import { isAway } from "./roots.js";
import { entriesInEffect } from "./run-state.js";

/** The sidecars in a folder that no picture or video is left for, by the name or stem that they repeat. */
function lonelySidecars(disk: Disk, folder: string): Map<string, string[]> {
  const names = disk.stat(folder)?.type === "folder" ? disk.list(folder) : [];
  const sidecars = names.filter((name) => isSurelySidecar(name) && shotEndingOf(name) !== undefined);
  const taken = new Set(sidecars.length > 0 ? names.filter(isShotName).flatMap((name) => [name, stemOf(name)]) : []);
  return groupBy(
    sidecars.filter((name) => !taken.has(stemOf(name))),
    stemOf,
  );
}

/** Where each sidecar belongs whose picture or video the undo has moved away from it. */
function findLeft(context: Context): Map<string, string> {
  const { disk, journal, run: undo } = context;
  const byFolder = new Map<string, Map<string, string[]>>();
  const [left, broughtBack] = [new Map<string, string>(), new Set<string>()];
  const lonelyIn = (folder: string): Map<string, string[]> =>
    obtain(byFolder, folder, () => lonelySidecars(disk, folder));
  // Mostly there is none, and the journal need not be read again.
  if (![...context.folders.withRemovals].some((folder) => !isAway(context, folder) && lonelyIn(folder).size > 0))
    return left;
  for (const [, { change }] of entriesInEffect(journal, undo)) {
    const [from, to] = [sourceOf(change), destinationOf(change)];
    if (from === undefined || to === undefined) continue;
    if (isSurelySidecar(to)) broughtBack.add(to);
    if (!removesSource(change) || goesToTrash(change) || !isShotName(nameOf(from))) continue;
    if (isAway(context, from) || isAway(context, to)) continue;
    const folder = parentOf(from);
    const lonely = lonelyIn(folder);
    for (const repeated of [(name: string): string => name, stemOf]) {
      const [was, now] = [repeated(nameOf(from)), repeated(nameOf(to))];
      for (const name of lonely.get(was) ?? [])
        left.set(joinPath(folder, name), joinPath(parentOf(to), now + name.slice(was.length)));
    }
  }
  for (const path of broughtBack) left.delete(path);
  return left;
}

/** The steps by which the sidecars that other programs have written since `run` follow the files that its undo has moved. */
export async function stepsForSidecars(context: Context, run: Run): Promise<QueuedStep[]> {
  const { disk, journal } = context;
  const left = findLeft(context);
  if (left.size === 0) return [];
  // One that has a record was placed or adopted by another run, and is that run's to take back.
  await journal.eachRecord((_, record) => {
    const root = run.roots.find((each) => rootKey(each) === record.root || each.path === record.root);
    if (root && !record.gone) left.delete(joinPath(root.path, record.path));
  });
  return [...left].flatMap(([from, to], index): QueuedStep[] => {
    const found = innermostRoot(run.roots, from)?.writable ? disk.scan(from) : undefined;
    if (found?.type !== "file" || Math.max(found.ctime, found.mtime) < run.started * 1000) return [];
    const reason = "follows its file, beside which it was written";
    // Its line is that of none of the run's entries.
    return [{ line: run.entries + index, asFound: true, change: { op: "move", from, to, size: found.size, reason } }];
  });
}
