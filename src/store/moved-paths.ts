import { innermostRoot, joinPath, pathBelow } from "../model/paths.js";
import { kindOf } from "../operations/operation.js";
import type { Batch, JournalEntry } from "../operations/step.js";

export type PathMap = (path: string) => string;

export interface Move {
  path: string;
  to: string;
}

/** Each path goes with the innermost root that holds it, and only once. So roots may swap places, or move into each other. */
export function pathMap(moves: readonly Move[], otherwise: PathMap = (path) => path): PathMap {
  return (path) => {
    const move = innermostRoot(moves, path);
    return move ? joinPath(move.to, pathBelow(move.path, path)) : otherwise(path);
  };
}

function mapEntry({ change, wrote, catalog }: JournalEntry, map: PathMap): void {
  if ("from" in change) change.from = map(change.from);
  if ("to" in change) change.to = map(change.to);
  kindOf(change).mapOtherPaths(change, map);
  for (const record of [wrote?.record, catalog?.record]) if (record) record.root = map(record.root);
}

/** Changes all paths of a batch in place. */
export function mapBatch({ entries, folders, unsettled = [] }: Batch, map: PathMap): void {
  for (const entry of entries) mapEntry(entry, map);
  for (const { entry } of unsettled) mapEntry(entry, map);
  for (const folder of folders) folder.path = map(folder.path);
}
