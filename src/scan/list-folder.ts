import { accessSync, constants, lstatSync, readFileSync, type Stats } from "node:fs";
import { describeError } from "../model/errors.js";
import { joinPath, nativePath } from "../model/paths.js";
import type { Disk } from "../volumes/disk.js";
import { Column, COLUMNS, EntryKind, IGNORE_FILE, type Listing } from "./listing.js";

const LARGEST_IGNORE_FILE = 1024 * 1024;
const isRoot = process.getuid?.() === 0;
const ownUid = process.getuid?.();

function kindOf({ mode }: Stats): number {
  const format = mode & constants.S_IFMT;
  if (format === constants.S_IFREG) return EntryKind.file;
  if (format === constants.S_IFDIR) return EntryKind.folder;
  return format === constants.S_IFLNK ? EntryKind.symlink : EntryKind.special;
}

function isSurelyReadable({ mode, uid }: Stats): boolean {
  return isRoot || (uid === ownUid ? (mode & 0o400) !== 0 : (mode & 0o044) === 0o044);
}

const toMicroseconds = (milliseconds: number): number => Math.round(milliseconds * 1000);

/** Lists one folder. It opens no file but a `.refineryignore`. */
export function listFolder(disk: Disk, folder: string): Listing {
  const names = disk.list(folder);
  const numbers = new Float64Array(names.length * COLUMNS);
  const listing: Listing = { names: names.join("/"), numbers };
  for (const [index, name] of names.entries()) {
    const row = index * COLUMNS;
    const path = joinPath(folder, name);
    try {
      const stats = lstatSync(nativePath(path), { throwIfNoEntry: false });
      if (!stats) continue;
      const kind = kindOf(stats);
      if (kind === EntryKind.file && !isSurelyReadable(stats)) accessSync(nativePath(path), constants.R_OK);
      if (kind === EntryKind.symlink) (listing.notes ??= new Map()).set(index, disk.readLink(path));
      if (kind === EntryKind.file && name === IGNORE_FILE) {
        listing.ignoreFile = stats.size > LARGEST_IGNORE_FILE ? "too large" : readFileSync(nativePath(path));
      }
      numbers[row + Column.kind] = kind;
      numbers[row + Column.size] = stats.size;
      numbers[row + Column.mtime] = toMicroseconds(stats.mtimeMs);
      numbers[row + Column.ctime] = toMicroseconds(stats.ctimeMs);
      numbers[row + Column.inode] = stats.ino;
      numbers[row + Column.device] = stats.dev;
      numbers[row + Column.links] = stats.nlink;
      numbers[row + Column.allocated] = stats.blocks * 512;
      numbers[row + Column.created] = toMicroseconds(stats.birthtimeMs);
      numbers[row + Column.accessed] = toMicroseconds(stats.atimeMs);
    } catch (error) {
      numbers[row + Column.kind] = EntryKind.unreadable;
      (listing.notes ??= new Map()).set(index, describeError(error));
    }
  }
  return listing;
}
