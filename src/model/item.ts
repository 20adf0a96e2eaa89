import { posix } from "node:path";
import type { Carried, CatalogRecord, EntryType, Fingerprint, Origin } from "./catalog.js";
import type { Rule, Source } from "./config.js";
import { type PackedDigest, unpackDigest } from "./digest.js";
import type { Use } from "./in-use.js";
import { joinPath } from "./paths.js";
import type { Readings } from "../facts/readings.js";
import type { Bulk } from "./room.js";
import type { Volume } from "./volume.js";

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
  /** A source that is one part of a Takeout export, and no folder. It is never changed. */
  isArchive?: boolean;
  mark?: string;
  /** Of a target: its free space less `minFree`. */
  usable?: number | undefined;
  volume: Volume;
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
}

/**
 * - `incoming`: in a source, for the rules to take.
 * - `managed`: placed by this config.
 * - `foreign`: another file in a target. It is never moved, but its content counts.
 * - `bystander`: only its name counts.
 */
export type Standing = "incoming" | "managed" | "foreign" | "bystander";

export interface Unit {
  names: readonly string[];
  files: number;
  tree: string;
  bulk?: Bulk;
  /** Whether it is or holds a checkout. It is known once its size is. */
  holdsCheckout?: boolean;
  /** Units inside it that a rule trashes or ignores, and its size and digest without them. */
  without?: { nested: Item[]; files: number; size: number; tree: string; bulk: Bulk };
}

/** What only some items have. It is kept apart, because a million items are in memory at once. */
export interface Details {
  link?: string;
  unit?: Unit;
  created?: number;
  accessed?: number;
  /** Its place in an archive, and its full name there. */
  entry?: { index: number; name: string };
  /** The file has other hard links. */
  linked?: true;
  /** The bytes that a sparse file takes. */
  allocated?: number;
  carried?: Carried;
  companions?: Item[];
  /** A `lent` companion belongs to a duplicate that stays, so the keeper gets a copy. */
  companionOf?: { main: Item; tail: string; lent?: true };
  /** A sidecar whose main file was not found. */
  isOrphan?: true;
  /** The modification time that it is to have once it is placed. */
  setModified?: number;
  /** Why it must stay as it is for now. */
  inUse?: Use | undefined;
  /** What a plan adds to its reason. */
  remark?: string;
  /** Its path under `conflicts: redirect`. */
  diverted?: string;
  /** Replaces the origins that the catalog or the scan gave. */
  origins?: Origin[];
  /** The paths that each of the config's views gives it. */
  views?: { view: number; path: string; label: string }[];
}

/** What the catalog knows of a file that this config placed. */
export interface Managed {
  id: number;
  record: CatalogRecord;
  edited: boolean;
}

/** A file, symlink or unit that the scan found. */
export interface Item {
  folder: Folder;
  name: string;
  type: EntryType;
  size: number;
  /** Microseconds since 1970. */
  mtime: number;
  ctime: number;
  inode: number;
  standing: Standing;
  managed: Managed | undefined;
  details: Details | undefined;
  /** A digest stands alone if nothing else is known. `readingsOf` gives either form as an object. */
  readings: Partial<Readings> | PackedDigest | undefined;
  /** Items with the same number have the same bytes. 0 means that no other item has them. */
  content: number;
  /** The rule that took it, and the path that its layout gave. */
  rule: Rule | undefined;
  wanted: string | undefined;
}

export function createItem(
  folder: Folder,
  name: string,
  type: EntryType,
  stat: Pick<Item, "size" | "mtime" | "ctime" | "inode">,
  standing: Standing,
): Item {
  const { size, mtime, ctime, inode } = stat;
  return {
    folder,
    name,
    type,
    size,
    mtime,
    ctime,
    inode,
    standing,
    managed: undefined,
    details: undefined,
    readings: undefined,
    content: 0,
    rule: undefined,
    wanted: undefined,
  };
}

export function detailsOf(item: Item): Details {
  return (item.details ??= {});
}

export function readingsOf({ readings }: Item): Partial<Readings> | undefined {
  return typeof readings === "string" ? { sha256: unpackDigest(readings) } : readings;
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
  return details?.accessed === undefined ? origin : { ...origin, created: details.created, accessed: details.accessed };
}

/** The origins that the catalog has or will get for it; `undefined` if that is just where it lies. */
export function knownOrigins(item: Item): Origin[] | undefined {
  return item.details?.origins ?? item.managed?.record.origins;
}

export function originsOf(item: Item): Origin[] {
  return knownOrigins(item) ?? [presentOrigin(item)];
}

export function carriedBy(item: Item): Carried | undefined {
  return item.details?.carried ?? item.managed?.record.carried;
}

export function companionsOf(item: Item): readonly Item[] {
  return item.details?.companions ?? NO_ITEMS;
}
const NO_ITEMS: readonly Item[] = [];

/** Whether Refinery may take it from where it lies. */
export function isMovable(item: Item): boolean {
  if (item.standing === "managed") return true;
  const { root, archive } = item.folder;
  return item.standing === "incoming" && root.source?.transfer === "move" && archive === undefined;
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
  return standsForFile(item) ? (item.managed?.record.origins[0]?.size ?? 0) : item.size;
}

/** Where a symlink leads. */
export function linkDestination(item: Item): string {
  return posix.resolve(item.folder.path, item.details?.link ?? "");
}

/** The path from which its content is read. */
export function contentPath(item: Item): string {
  return standsForFile(item) ? linkDestination(item) : pathOf(item);
}

/** The items of one folder, in the order of their names. */
export interface ScannedFolder {
  folder: Folder;
  items: Item[];
  /** How many names it has on disk, with those that the scan left out. */
  entries?: number;
}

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
