import { posix } from "node:path";
import type { Packed } from "./archived-entry.js";
import type { CatalogRecord, Fingerprint, Origin } from "./catalog.js";
import type { Source } from "./config.js";
import type { Use } from "./in-use.js";
import type { Item } from "./item-table.js";
import { joinPath } from "./paths.js";
import type { Bulk } from "./room.js";
import type { Structure } from "./structure.js";
import type { VolumeInfo } from "./volume.js";

/** A source or target on disk, with symlinks resolved. One folder can be both. */
export interface Root {
  path: string;
  source?: Source;
  /** Other roots have the same source name. */
  sharesName: boolean;
  isTarget: boolean;
  /** Files may be placed in it, so all its names must be known. */
  receives: boolean;
  exists: boolean;
  /** A source that is one archive of an export, and no folder. It is never changed. */
  isArchive?: boolean;
  mark?: string;
  /** Of a target: its free space less `minFree`. */
  usable?: number | undefined;
  volume: VolumeInfo;
}

export interface Folder {
  root: Root;
  path: string;
  /** Its path below the root. */
  dir: string;
  device: number;
  /** False where inode numbers change between mounts. */
  stableInodes: boolean;
  /** For the folders of an archive, whose `path` cannot be opened: the archive's own path. */
  archive?: string;
  /** The latest time at which it, or a folder above it in its source, can have been moved there. */
  arrived?: number | undefined;
}

export interface Unit {
  names: readonly string[];
  files: number;
  tree: string;
  bulk?: Bulk;
  /** Whether it is or holds a checkout. It is known once its size is. */
  holdsCheckout?: boolean;
}

/** What the scan finds of only some items. */
export interface Details {
  link?: string;
  /** For a user's symlink that works: the entry that it names, with the symlinks on the way there resolved. */
  leadsTo?: string;
  unit?: Unit;
  created?: number;
  accessed?: number;
  /** When it came into its source, if a rule asks and the volume tells. */
  arrived?: number;
  /** Its place in an archive, its full name there, and its digest. A picture in a zip can be read by itself. */
  entry?: { index: number; name: string; sha256: string; packed?: Packed | undefined };
  /** The file has other hard links. */
  linked?: true;
  /** The bytes that a sparse file takes. */
  allocated?: number;
  /** What shows that it is in use. */
  inUse?: Use;
  /** It is known only if the config asks for it. */
  structure?: Structure | undefined;
}

/** What the catalog knows of a file that this config placed. */
export interface Managed {
  id: number;
  record: CatalogRecord;
  /** That of the stored record. It is kept only where results are remembered by it. */
  checksum?: number;
  edited: boolean;
  /** The user has moved it since the last apply, so its record has the old path. */
  moved?: true;
  /** For a symlink to a file of a source: that file, if the scan found it. */
  linked?: Item | undefined;
}

export function pathOf(item: Item): string {
  return joinPath(item.folder.path, item.name);
}

export function fingerprintOf(item: Item): Fingerprint {
  const { type, size, mtime } = item;
  return type === "file" ? { size, mtime } : { type, size, mtime, tree: item.details?.unit?.tree };
}

/** Where the item lies now, as an origin. */
export function presentOrigin(item: Item): Origin {
  const { folder, details } = item;
  const origin: Origin = {
    source: folder.root.source?.name ?? "",
    root: folder.root.sharesName ? folder.root.path : undefined,
    path: joinPath(folder.dir, item.name),
    ...fingerprintOf(item),
  };
  if (details?.arrived !== undefined) origin.arrived = details.arrived;
  if (details?.structure) origin.structure = details.structure;
  return details?.accessed === undefined ? origin : { ...origin, created: details.created, accessed: details.accessed };
}

/** Whether Refinery has placed it. A record can also be that of a user's own file. */
export function isFiled({ managed }: Item): boolean {
  return managed !== undefined && managed.record.role !== "foreign";
}

/** Whether a relative path leads to it or from it, so that no copy elsewhere can stand in for it. */
export function isLinkedByPath({ managed, details }: Item): boolean {
  return (managed ? managed.record.origins[0] : details)?.structure === "linked";
}

/** Whether two items are hard links to one file. */
export function isSameFile(a: Item, b: Item): boolean {
  const linked = a.details?.linked === true && a.folder.stableInodes;
  return linked && a.inode === b.inode && a.folder.device === b.folder.device;
}

/** How many files these are, where hard links to one file count once. */
export function distinctFiles(items: readonly Item[]): number {
  const linked = items.filter(({ details, folder }) => details?.linked && folder.stableInodes);
  return items.length - linked.length + new Set(linked.map(({ folder, inode }) => `${folder.device}:${inode}`)).size;
}

/** A symlink that Refinery made to stand for a file, as opposed to a user's link that it carried. */
export function standsForFile(item: Item): boolean {
  return item.type === "symlink" && item.managed !== undefined && item.managed.record.origins[0]?.type !== "symlink";
}

/** The size of the content, which for a link that stands for a file is that file's. */
export function contentSize(item: Item): number {
  return standsForFile(item) ? ((item.managed?.linked ?? item.managed?.record.origins[0])?.size ?? 0) : item.size;
}

/** Whether it is a unit, or a symlink that stands for one. */
export function hasUnitContent(item: Item): boolean {
  return item.type === "folder" || (standsForFile(item) && item.managed?.record.origins[0]?.type === "folder");
}

/** Where a symlink leads. */
export function linkDestination(item: Item): string {
  return posix.resolve(item.folder.path, item.details?.link ?? "");
}

/** The path from which its content is read. */
export function contentPath(item: Item): string {
  return standsForFile(item) ? linkDestination(item) : pathOf(item);
}

/** Like `contentPath`, for readers that can also take a picture out of a zip. */
export function contentPlace(item: Item): { path: string; packed?: Packed } {
  const { archive } = item.folder;
  const packed = archive === undefined ? undefined : item.details?.entry?.packed;
  return archive !== undefined && packed ? { path: archive, packed } : { path: contentPath(item) };
}

/** The items of one folder, in the order of their names. */
export interface ScannedFolder {
  folder: Folder;
  items: readonly Item[];
  /** The skipped entries whose names no plan needs. They are kept for their reasons. */
  skipped?: readonly Item[];
  /** How many names it has on disk, with those that the scan left out. */
  entries?: number;
  /** Its own entry in the folder above, as that was before it was listed. A root has none. */
  self?: Item | undefined;
  ignoreFile?: Item | undefined;
  /** It has not been listed, and had this many items at the last plan. */
  unlisted?: number | undefined;
}

/** How many items it has, listed or not. */
export const itemCountOf = ({ items, unlisted }: ScannedFolder): number => unlisted ?? items.length;

export function findItem({ items }: ScannedFolder, name: string): Item | undefined {
  for (let low = 0, high = items.length - 1; low <= high;) {
    const middle = (low + high) >>> 1;
    const item = items[middle];
    if (!item || item.name === name) return item;
    if (item.name < name) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}
