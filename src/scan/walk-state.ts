import type { Reader } from "../facts/reader.js";
import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { findInUse, type Listed, NO_WRITERS, type Use, type Writers } from "../model/in-use.js";
import type { Item, ItemTable } from "../model/item-table.js";
import type { Details, Folder, Root, ScannedFolder } from "../model/item.js";
import { CONFIG_NAMES } from "../model/own-names.js";
import { joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { OWN_PREFIX, QUARANTINE_FOLDER, REPORT_MARK, TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import { isSparse } from "../model/room.js";
import { isSkipReason, type SkipReason, type StatusOrReason } from "../model/status.js";
import { traitsAt } from "../volumes/kinds.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import { arrivalOf } from "./arrival.js";
import { extendChain, type IgnoreChain, isIgnored } from "./ignore-files.js";
import { isNaturalUnit, isSystemFolder, isVersionControlData } from "./known-names.js";
import { cell, Column, EntryKind, IGNORE_FILE, type Listing, namesOf } from "./listing.js";

export interface WalkOptions {
  /** Refinery's own files and folders, by absolute path. */
  ownPaths: ReadonlySet<string>;
  /**
   * Whether a folder that is no checkout or bundle is a unit. `candidate` knows its names, but not yet its size.
   * It may give `undefined` until `makeSure` has been awaited.
   */
  isUnit(candidate: Item, beside: readonly Item[]): boolean | undefined;
  makeSure?(): Promise<unknown>;
  /** Keeps `created` and `accessed`. */
  keepsTimes: boolean;
  /** Keeps `arrived`. */
  keepsArrival?: boolean;
  /** Most of what it finds will be read next. */
  isRead?: boolean;
  /** The files that are open for writing, if that matters. */
  writers?: Writers;
  /** Whether a folder is not to be listed yet. */
  waits?: ((path: string) => boolean) | undefined;
  /** Runs before these roots are entered. */
  prepare?(roots: readonly Root[]): Promise<void>;
}

interface OpenFolder extends ScannedFolder {
  items: Item[];
  skipped?: Item[];
}

interface Visit {
  folder: Folder;
  /** The status of the files in it. */
  status: StatusOrReason;
  ignores: IgnoreChain | undefined;
  /** Where it goes if it turns out to be a unit or unreadable. A root has no parent. */
  parent?: { scanned: OpenFolder; item: Item };
}

function listedAt(listing: Listing, index: number): Listed {
  return {
    type: cell(listing, index, Column.kind) === EntryKind.file ? "file" : "other",
    size: cell(listing, index, Column.size),
    device: cell(listing, index, Column.device),
    inode: cell(listing, index, Column.inode),
  };
}

/** Few folders hold a file that is open, and looking at their inodes alone is quick. */
function writersIn(listing: Listing, count: number, writers = NO_WRITERS): Writers {
  for (let index = 0; index < count; index++) if (writers.has(cell(listing, index, Column.inode))) return writers;
  return NO_WRITERS;
}

/** Turns the listings of folders into items, and knows which folders are still to be listed. */
export class WalkState {
  readonly scanned: OpenFolder[] = [];
  readonly visits: Visit[] = [];
  readonly waiting: Visit[] = [];
  /** The folders of which it is not yet known whether they are units. */
  readonly undecided: [Visit, Listing][] = [];
  hasPlaceholders = false;
  bytes = 0;
  readonly #options: WalkOptions;
  readonly #table: ItemTable;
  readonly #progress: Progress;
  readonly #rootPaths: Set<string>;
  readonly #ownFolders: Set<string>;
  readonly #stableInodes = new Map<number, boolean>();
  /** Folders by device and inode, so that a bind mount does not show one twice. */
  readonly #seen = new Set<string>();

  constructor(roots: readonly Root[], options: WalkOptions, { table, progress }: Reader) {
    this.#options = options;
    this.#table = table;
    this.#progress = progress;
    this.#rootPaths = new Set(roots.map((root) => root.path));
    this.#ownFolders = new Set([...options.ownPaths].map(parentOf));
    for (const root of roots.filter(({ exists }) => exists)) {
      if (root.isArchive) continue;
      const folder = this.#enter(root, root.path, "", root.volume.device, root.volume.inode);
      if (folder) this.visits.push({ folder, status: root.source ? "incoming" : "foreign", ignores: undefined });
    }
  }

  listed(visit: Visit, listing: Listing): void {
    const { folder, parent } = visit;
    const names = namesOf(listing);
    if (parent && names.includes(REPORT_MARK)) return this.#skipFolder(parent, "report");
    const isUnit = parent ? this.#takeAsUnit(parent, names, visit) : false;
    if (isUnit === undefined) this.undecided.push([visit, listing]);
    if (isUnit !== false) return;
    const ignores =
      listing.ignoreFile && folder.root.source
        ? extendChain(visit.ignores, folder.path, listing.ignoreFile)
        : visit.ignores;
    const entryAt = (index: number): Listed => listedAt(listing, index);
    const uses = findInUse(
      { path: folder.path, names, entryAt },
      writersIn(listing, names.length, this.#options.writers),
    );
    const hasOwnFiles = this.#ownFolders.has(folder.path);
    const scanned: OpenFolder = { folder, items: [], entries: names.length, self: parent?.item };
    this.scanned.push(scanned);
    let bytes = 0;
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string;
      const kind = cell(listing, index, Column.kind);
      if (kind === EntryKind.vanished) continue;
      const item = this.#createItem(visit, listing, index, name);
      if (name.startsWith(OWN_PREFIX)) {
        if (name === IGNORE_FILE) scanned.ignoreFile = item;
        this.#noteOwnName(item, kind === EntryKind.unreadable ? listing.notes?.get(index) : undefined);
        continue;
      }
      const isOwn =
        CONFIG_NAMES.includes(name) || (hasOwnFiles && this.#options.ownPaths.has(joinPath(folder.path, name)));
      if (isOwn) this.#skip(item, "own");
      const use = uses.size > 0 ? uses.get(name) : undefined;
      if (use) this.#noteUse(item, use, ignores);
      if (kind !== EntryKind.folder) this.#skip(item, this.#whyLeftOut(item, ignores));
      else if (!isOwn && use?.kind !== "download" && this.#descend(scanned, item, ignores, listing, index)) continue;
      if (kind === EntryKind.special || kind === EntryKind.unreadable) this.#setAside(item, listing.notes?.get(index));
      const isPlaceholder = listing.placeholders?.has(index) === true && this.#leaveInCloud(item, ignores);
      if (!item.skippedAtScan || folder.root.receives || item.details?.inUse?.kind === "download" || isPlaceholder)
        scanned.items.push(item);
      else (scanned.skipped ??= []).push(item);
      if (kind === EntryKind.file) bytes += item.size;
    }
    this.bytes += bytes;
    this.#progress.advance(scanned.items.length, bytes);
  }

  failed({ folder, parent, status }: Visit, why: string): void {
    const message = `Cannot read the folder ${printable(folder.path)}: ${why}.`;
    if (!parent) throw new UserError(message, "Check the disk and the folder's permissions.");
    if (!isSkipReason(status))
      this.#progress.problem(message, "It is left as it is. Grant access to it, or exclude it.", folder.path);
    this.#skipFolder(parent, "unreadable");
  }

  /** The first reason stands. */
  #skip(item: Item, reason: SkipReason | undefined): void {
    if (reason && !item.skippedAtScan) this.#table.amend(item, { status: reason });
  }

  /** Says whether the file would have been wanted. An old iCloud stub is judged by the name of its file. */
  #leaveInCloud(item: Item, ignores: IgnoreChain | undefined): boolean {
    const name = /^\.(.+)\.icloud$/.exec(item.name)?.[1];
    const isLeftOut =
      name === undefined
        ? item.skippedAtScan
        : this.#whyLeftOut({ folder: item.folder, name, type: "file", skippedAtScan: undefined }, ignores);
    if (isLeftOut) this.#skip(item, isLeftOut);
    else this.#table.amend(item, { status: "placeholder" });
    this.hasPlaceholders ||= !isLeftOut;
    return !isLeftOut;
  }

  /** Leaves a folder with all that is in it. Only its name counts. */
  #skipFolder({ scanned, item }: NonNullable<Visit["parent"]>, reason: SkipReason): void {
    this.#skip(item, reason);
    scanned.items.push(item);
  }

  #enter(root: Root, path: string, dir: string, device: number, inode: number): Folder | undefined {
    const stableInodes = obtain(this.#stableInodes, device, () => hasStableInodes(path)) && Number.isSafeInteger(inode);
    const identity = `${device}:${inode}`;
    if (stableInodes && this.#seen.has(identity)) return undefined;
    this.#seen.add(identity);
    return { root, path, dir, device, stableInodes };
  }

  #createItem({ folder, status }: Visit, listing: Listing, index: number, name: string): Item {
    const kind = cell(listing, index, Column.kind);
    const type = kind === EntryKind.folder ? "folder" : kind === EntryKind.symlink ? "symlink" : "file";
    const stat = {
      size: cell(listing, index, Column.size),
      mtime: cell(listing, index, Column.mtime),
      ctime: cell(listing, index, Column.ctime),
      inode: cell(listing, index, Column.inode),
    };
    let details: Details | undefined;
    if (type === "symlink") details = { link: listing.notes?.get(index) };
    if (type === "file" && cell(listing, index, Column.links) > 1) details = { linked: true };
    const allocated = cell(listing, index, Column.allocated);
    if (type === "file" && isSparse(stat.size, allocated)) details = { ...details, allocated };
    if (this.#options.keepsTimes) {
      const [created, accessed] = [cell(listing, index, Column.created), cell(listing, index, Column.accessed)];
      details = { ...details, created: created > 0 ? created : undefined, accessed };
    }
    if (this.#options.keepsArrival && folder.root.source)
      details = { ...details, arrived: arrivalOf(folder, stat, cell(listing, index, Column.created)) };
    return this.#table.add(folder, name, type, stat, status, details);
  }

  /** An unfinished download has no content yet for any command. What else is in use matters only to a plan. */
  #noteUse(item: Item, use: Use, ignores: IgnoreChain | undefined): void {
    const isWanted = !item.skippedAtScan && !this.#whyLeftOut(item, ignores);
    if (isWanted || use.kind !== "download") this.#table.amend(item, { details: { inUse: use } });
    if (use.kind === "download") this.#skip(item, "download");
  }

  #noteOwnName({ folder, name }: Item, whyUnreadable: string | undefined): void {
    const path = joinPath(folder.path, name);
    if (name === IGNORE_FILE && whyUnreadable !== undefined) {
      throw new UserError(`Cannot read ${printable(path)}: ${whyUnreadable}.`, "Grant access to it, or remove it.");
    }
    if (Object.values(TEMPORARY_PREFIXES).some((prefix) => name.startsWith(prefix))) {
      const nextStep =
        "Finishing or undoing that run removes it. If no run is open, look at it: it may hold your content.";
      this.#progress.warn(`${printable(path)} is a temporary file of a run that did not finish.`, nextStep, path);
    }
  }

  #whyLeftOut(
    item: Pick<Item, "folder" | "name" | "type" | "skippedAtScan">,
    ignores: IgnoreChain | undefined,
  ): SkipReason | undefined {
    const { source } = item.folder.root;
    if (!source || item.skippedAtScan) return undefined;
    const isFolder = item.type === "folder";
    const below = joinPath(item.folder.dir, item.name);
    if (source.excludes(below, isFolder)) return "excluded";
    if (!isFolder && !source.includes(below)) return "notIncluded";
    // A source's root is no unit, but its history is not for organizing either.
    if (item.folder.dir === "" && isVersionControlData(item.name)) return "versionControl";
    return ignores && isIgnored(ignores, joinPath(item.folder.path, item.name), isFolder) ? "ignoreFile" : undefined;
  }

  #setAside(item: Item, whyUnreadable: string | undefined): void {
    const path = joinPath(item.folder.path, item.name);
    if (item.skippedAtScan) return;
    this.#skip(item, whyUnreadable === undefined ? "special" : "unreadable");
    if (whyUnreadable === undefined) {
      this.#progress.warn(`${printable(path)} is ${traitsAt(path).special}, and is left as it is.`, undefined, path);
    } else {
      this.#progress.problem(
        `Cannot read ${printable(path)}: ${whyUnreadable}.`,
        "It is left as it is. Grant access to it, or exclude it.",
        path,
      );
    }
  }

  /** Says whether the folder is going to be listed. If not, it has been skipped. */
  #descend(
    scanned: OpenFolder,
    item: Item,
    ignores: IgnoreChain | undefined,
    listing: Listing,
    index: number,
  ): boolean {
    const { root, path: parentPath, dir: parentDir } = item.folder;
    const path = joinPath(parentPath, item.name);
    if (this.#rootPaths.has(path)) return true;
    const isClosed = isSystemFolder(item.name, path) || isVersionControlData(item.name);
    if (isClosed) this.#skip(item, isVersionControlData(item.name) ? "versionControl" : "system");
    this.#skip(
      item,
      parentDir === "" && item.name === QUARANTINE_FOLDER ? "quarantined" : this.#whyLeftOut(item, ignores),
    );
    // Where files are placed, the names inside a skipped folder count, too.
    if (isClosed || (item.skippedAtScan && !root.receives)) return false;
    const folder = this.#enter(
      root,
      path,
      joinPath(parentDir, item.name),
      cell(listing, index, Column.device),
      item.inode,
    );
    if (folder && this.#options.keepsArrival) folder.arrived = item.details?.arrived ?? item.folder.arrived;
    const status = item.skippedAtScan ?? (root.source ? "incoming" : "foreign");
    const queue = this.#options.waits?.(path) ? this.waiting : this.visits;
    if (folder) queue.push({ folder, status, ignores, parent: { scanned, item } });
    else this.#skip(item, "seenTwice");
    return folder !== undefined;
  }

  #takeAsUnit(
    { scanned, item }: NonNullable<Visit["parent"]>,
    names: string[],
    { folder }: Visit,
  ): boolean | undefined {
    this.#table.amend(item, { details: { unit: { names, files: 0, tree: "" } } });
    const isUnit = isNaturalUnit(item.name, names) || this.#options.isUnit(item, scanned.items);
    if (!isUnit) {
      // The table would keep the names of every folder.
      this.#table.amend(item, { details: { unit: undefined } });
      return isUnit;
    }
    if (item.statusAtScan === "incoming" && folder.root.source?.includes(folder.dir) === false)
      this.#skip(item, "notIncluded");
    const held = [...this.#rootPaths, ...this.#options.ownPaths].find((path) => path.startsWith(`${folder.path}/`));
    if (held !== undefined && item.statusAtScan === "incoming") {
      const message = `${printable(folder.path)} stays where it is: it is a unit, and holds ${printable(nameOf(held))}, which this config uses.`;
      this.#progress.warn(message, undefined, folder.path);
      this.#skip(item, "holdsRoot");
    }
    scanned.items.push(item);
    return true;
  }
}
