import type { Batch, Entry } from "../model/journal.js";
import { innermostRoot, joinPath, pathBelow } from "../model/paths.js";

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

/** A link's text and a written file's text are content, which does not change when a disk is mounted elsewhere. */
function mapEntry({ change, wrote, catalog }: Entry, map: PathMap): void {
  if ("from" in change) change.from = map(change.from);
  if ("to" in change) change.to = map(change.to);
  if ("otherNames" in change) change.otherNames = change.otherNames?.map(map);
  if (change.op === "trash" && change.keeper !== undefined) change.keeper = map(change.keeper);
  if (change.op === "trash" && change.similar) change.similar.path = map(change.similar.path);
  if (change.op === "remove" && change.twin !== undefined) change.twin = map(change.twin);
  if (change.op === "remove" && change.archive) change.archive.path = map(change.archive.path);
  for (const record of [wrote?.record, catalog?.record]) if (record) record.root = map(record.root);
}

/** Changes all paths of a batch in place. */
export function mapBatch({ entries, folders, unsettled = [] }: Batch, map: PathMap): void {
  for (const entry of entries) mapEntry(entry, map);
  for (const { entry } of unsettled) mapEntry(entry, map);
  for (const folder of folders) folder.path = map(folder.path);
}
