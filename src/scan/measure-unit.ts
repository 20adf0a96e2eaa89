import type { Fingerprint } from "../model/catalog.js";
import { hindersCopy, type Use, usesInside, type Writers } from "../model/in-use.js";
import { nameOf, parentOf } from "../model/paths.js";
import { type Bulk, inBlocks, isSparse, USUAL_BLOCK } from "../model/room.js";
import type { Disk } from "../volumes/disk.js";
import { fingerprintTree, listTree, type TreeEntry } from "../volumes/tree.js";
import { isVersionControlData } from "./known-names.js";

interface MeasureOrder {
  path: string;
  omit?: string[];
  /** Also list the folders inside, which may be units themselves. */
  withFolders?: boolean;
  /** Also find out whether anything inside is in use. */
  writers?: Writers | undefined;
}

/** A folder inside a unit, with the sums of all that is in it. */
export interface InnerFolder {
  path: string;
  names: string[];
  size: number;
  mtime: number;
  files: number;
  holdsCheckout: boolean;
}

export interface Measured extends Fingerprint {
  tree: string;
  files: number;
  bulk: Bulk;
  holdsCheckout: boolean;
  folders: InnerFolder[];
  inUse: Use | undefined;
  hasPlaceholders: boolean;
}

function bulkOf(entries: readonly TreeEntry[]): Bulk {
  const bulk = {
    compact: 0,
    spread: 0,
    entries: entries.length,
    hasSymlinks: false,
    hasSpecialFiles: false,
    changed: 0,
  };
  const linked = new Set<bigint>();
  for (const { stat } of entries) {
    const { type, size, allocated, links, inode } = stat;
    const whole =
      type === "file" ? inBlocks(size, USUAL_BLOCK) : type === "folder" ? Math.max(USUAL_BLOCK, allocated) : 0;
    bulk.spread += whole;
    bulk.changed = Math.max(bulk.changed, stat.ctime);
    bulk.hasSymlinks ||= type === "symlink";
    bulk.hasSpecialFiles ||= type === "special";
    if (type === "file" && links > 1 && linked.has(inode)) continue;
    if (type === "file" && links > 1) linked.add(inode);
    bulk.compact += type === "file" && isSparse(size, allocated) ? allocated : whole;
  }
  return bulk;
}

/** Adds up every folder in one pass. `entries` has parents first. */
function innerFolders(entries: readonly TreeEntry[]): InnerFolder[] {
  const folders = new Map<string, InnerFolder>();
  for (const { path, stat } of entries) {
    folders.get(parentOf(path))?.names.push(nameOf(path));
    if (stat.type === "folder" && path !== "")
      folders.set(path, { path, names: [], size: 0, mtime: -Infinity, files: 0, holdsCheckout: false });
  }
  const ownTimes: [InnerFolder, number][] = [];
  for (const { path, stat } of entries.toReversed()) {
    const [own, parent] = [folders.get(path), folders.get(parentOf(path))];
    if (own?.mtime === -Infinity) ownTimes.push([own, stat.mtime]);
    if (!parent) continue;
    const content = own ?? (stat.type === "file" ? stat : { size: 0, mtime: -Infinity });
    parent.size += content.size;
    parent.mtime = Math.max(parent.mtime, content.mtime);
    parent.files += own?.files ?? 1;
    parent.holdsCheckout ||= own?.holdsCheckout === true || isVersionControlData(nameOf(path));
  }
  for (const [folder, mtime] of ownTimes) folder.mtime = mtime;
  return [...folders.values()].filter(({ path }) => !path.split("/").some(isVersionControlData));
}

/** Adds up a folder, with all that is in it. An unreadable part fails the whole. */
export function measureUnit(disk: Disk, { path, omit, withFolders, writers }: MeasureOrder): Measured {
  const entries = listTree(disk, path, omit);
  const fingerprint = fingerprintTree(entries);
  const uses = writers ? usesInside(path, entries, writers) : [];
  return {
    ...fingerprint,
    tree: fingerprint.tree ?? "",
    files: entries.filter(({ stat }) => stat.type !== "folder").length,
    bulk: bulkOf(entries),
    holdsCheckout: entries.some((entry) => isVersionControlData(nameOf(entry.path))),
    folders: withFolders ? innerFolders(entries) : [],
    inUse: uses.find(hindersCopy) ?? uses[0],
    hasPlaceholders: entries.some(({ stat }) => stat.isPlaceholder),
  };
}
