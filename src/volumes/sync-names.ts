import { groupBy } from "../model/collections.js";
import { errorCode } from "../model/errors.js";
import { joinPath, parentOf } from "../model/paths.js";
import { type Disk, syncExisting } from "./disk.js";
import { traitsAt } from "./kinds.js";

const WRITABLE = 0o200;
/** The file is held, may not be written, or has gone. */
const OUT_OF_REACH = ["EBUSY", "EPERM", "ENOENT"];

/** A file at or below one of these paths. A writable one is best, as it is synced without a change of its mode. */
function fileAmong(disk: Disk, paths: readonly string[]): string | undefined {
  let readOnly: string | undefined;
  for (const path of paths) {
    const stat = disk.stat(path);
    if (stat?.type === "file" && (stat.mode & WRITABLE) !== 0) return path;
    if (stat?.type === "file") readOnly ??= path;
    const inside = stat?.type === "folder" ? disk.list(path).map((name) => joinPath(path, name)) : [];
    const found = inside.length > 0 ? fileAmong(disk, inside) : undefined;
    if (found !== undefined) return found;
  }
  return readOnly;
}

/** Makes new names survive a power cut. Where the sync of a folder may do nothing, one of its new files is synced too. */
export async function syncNames(disk: Disk, paths: readonly string[]): Promise<void> {
  await syncExisting(disk, paths.map(parentOf));
  const doubtful = paths.filter((path) => traitsAt(path).syncsFolders === false);
  const files = [...groupBy(doubtful, parentOf).values()].flatMap((inFolder) => fileAmong(disk, inFolder) ?? []);
  if (files.length === 0) return;
  for (const error of (await disk.flush(files)).values())
    if (!OUT_OF_REACH.includes(errorCode(error) ?? "")) throw error;
}
