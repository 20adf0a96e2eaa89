import type { ItemStat } from "../model/item-table.js";
import type { Folder } from "../model/item.js";

/** Coarse volumes round a time by up to this many microseconds. */
const TIME_SLACK = 2e6;

/**
 * The latest time at which an entry can have come into its source. Unlike `modified`, no program can set the time of
 * its last change, and a rename updates it. It does not update the entries of a folder that is renamed, so the folders
 * above count too. Some volumes only repeat `modified` there, and then nothing is known.
 */
export function arrivalOf(folder: Folder, { ctime, mtime }: ItemStat, created: number): number | undefined {
  const isRepeated = !folder.stableInodes && created <= 0 && Math.abs(ctime - mtime) <= TIME_SLACK;
  return isRepeated ? undefined : Math.max(ctime, created, folder.arrived ?? 0);
}
