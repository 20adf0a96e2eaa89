import { describeError } from "../model/errors.js";
import { joinPath } from "../model/paths.js";
import { withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import { Column, COLUMNS, EntryKind, IGNORE_FILE, type Listing } from "./listing.js";

const LARGEST_IGNORE_FILE = 1024 * 1024;

function readIgnoreFile(disk: Disk, path: string): Listing["ignoreFile"] {
  return withRegularFile(disk, path, (file, size) => {
    if (size > LARGEST_IGNORE_FILE) return "too large";
    const bytes = Buffer.alloc(size);
    return bytes.subarray(0, file.read(bytes, 0));
  });
}

/** Lists one folder, on any volume. It opens no file but a `.refineryignore`. */
export function listFolder(disk: Disk, folder: string): Listing {
  const names = disk.list(folder);
  const numbers = new Float64Array(names.length * COLUMNS);
  const listing: Listing = { names: names.join("/"), numbers };
  for (const [index, name] of names.entries()) {
    const row = index * COLUMNS;
    const path = joinPath(folder, name);
    try {
      const entry = disk.scan(path);
      if (!entry) continue;
      if (entry.isPlaceholder) (listing.placeholders ??= new Set()).add(index);
      if (entry.type === "symlink") (listing.notes ??= new Map()).set(index, disk.readLink(path));
      if (entry.type === "file" && name === IGNORE_FILE) listing.ignoreFile = readIgnoreFile(disk, path);
      numbers[row + Column.kind] = EntryKind[entry.type];
      numbers[row + Column.size] = entry.size;
      numbers[row + Column.mtime] = entry.mtime;
      numbers[row + Column.ctime] = entry.ctime;
      numbers[row + Column.inode] = entry.inode;
      numbers[row + Column.device] = entry.device;
      numbers[row + Column.links] = entry.links;
      numbers[row + Column.allocated] = entry.allocated;
      numbers[row + Column.created] = entry.created;
      numbers[row + Column.accessed] = entry.accessed;
    } catch (error) {
      numbers[row + Column.kind] = EntryKind.unreadable;
      (listing.notes ??= new Map()).set(index, describeError(error));
    }
  }
  return listing;
}
