import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { findInUse, type Listed, NO_WRITERS, type Use, type Writers } from "../model/in-use.js";
import {
  createItem,
  detailsOf,
  type Folder,
  type Item,
  type Root,
  type ScannedFolder,
  type Standing,
} from "../model/item.js";
import { CONFIG_NAMES } from "../model/own-names.js";
import { compareText, joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { OWN_PREFIX, QUARANTINE_FOLDER, REPORT_MARK, TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import { isSparse } from "../model/room.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import type { Pool } from "../workers/pool.js";
import { extendChain, type IgnoreChain, isIgnored } from "./ignore-files.js";
import { LIST_JOB } from "./jobs.js";
import { isNaturalUnit, isSystemFolder, isVersionControlData } from "./known-names.js";
import { cell, Column, COST_OF_LISTING, EntryKind, IGNORE_FILE, type Listing, namesOf } from "./listing.js";

export interface WalkOptions {
  /** Refinery's own files and folders, by absolute path. */
  ownPaths: ReadonlySet<string>;
  /** Whether a folder that is no checkout or bundle is a unit. `candidate` knows its names, but not yet its size. */
  isUnit(candidate: Item): boolean;
  /** Keeps `created` and `accessed`. */
  keepsTimes: boolean;
  /** The files that are open for writing, if that matters. */
  writers?: Writers;
  /** Runs before these roots are entered. */
  prepare?(roots: readonly Root[]): Promise<void>;
}

interface Visit {
  folder: Folder;
  /** The standing of the files in it. */
  standing: Standing;
  ignores: IgnoreChain | undefined;
  /** Where it goes if it turns out to be a unit or unreadable. A root has no parent. */
  parent?: { scanned: ScannedFolder; item: Item };
}

/** Leaves a folder with all that is in it. Only its name counts. */
function passOver({ scanned, item }: NonNullable<Visit["parent"]>): void {
  item.standing = "bystander";
  scanned.items.push(item);
}

function listedAt(listing: Listing, index: number): Listed {
  return {
    type: cell(listing, index, Column.kind) === EntryKind.file ? "file" : "other",
    size: cell(listing, index, Column.size),
    device: cell(listing, index, Column.device),
    inode: cell(listing, index, Column.inode),
  };
}

class Walk {
  readonly scanned: ScannedFolder[] = [];
  readonly visits: Visit[] = [];
  readonly #options: WalkOptions;
  readonly #progress: Progress;
  readonly #rootPaths: Set<string>;
  readonly #ownFolders: Set<string>;
  readonly #stableInodes = new Map<number, boolean>();
  /** Folders by device and inode, so that a bind mount does not show one twice. */
  readonly #seen = new Set<string>();

  constructor(roots: readonly Root[], options: WalkOptions, progress: Progress) {
    this.#options = options;
    this.#progress = progress;
    this.#rootPaths = new Set(roots.map((root) => root.path));
    this.#ownFolders = new Set([...options.ownPaths].map(parentOf));
    for (const root of roots.filter(({ exists }) => exists)) {
      if (root.isArchive) continue;
      const folder = this.#enter(root, root.path, "", root.volume.device, root.volume.inode);
      if (folder) this.visits.push({ folder, standing: root.source ? "incoming" : "foreign", ignores: undefined });
    }
  }

  listed(visit: Visit, listing: Listing): void {
    const { folder, parent } = visit;
    const names = namesOf(listing);
    if (parent && names.includes(REPORT_MARK)) return passOver(parent);
    if (parent && this.#takeAsUnit(parent, names, visit)) return;
    const ignores =
      listing.ignoreFile && folder.root.source
        ? extendChain(visit.ignores, folder.path, listing.ignoreFile)
        : visit.ignores;
    const entryAt = (index: number): Listed => listedAt(listing, index);
    const uses = findInUse({ path: folder.path, names, entryAt }, this.#options.writers ?? NO_WRITERS);
    const hasOwnFiles = this.#ownFolders.has(folder.path);
    const scanned: ScannedFolder = { folder, items: [], entries: names.length };
    this.scanned.push(scanned);
    let bytes = 0;
    for (const [index, name] of names.entries()) {
      const kind = cell(listing, index, Column.kind);
      if (kind === EntryKind.vanished) continue;
      const item = this.#createItem(visit, listing, index, name);
      if (name.startsWith(OWN_PREFIX)) {
        this.#noteOwnName(item, kind === EntryKind.unreadable ? listing.notes?.get(index) : undefined);
        continue;
      }
      const isOwn =
        CONFIG_NAMES.includes(name) || (hasOwnFiles && this.#options.ownPaths.has(joinPath(folder.path, name)));
      if (isOwn) item.standing = "bystander";
      const use = uses.size > 0 ? uses.get(name) : undefined;
      if (use) this.#noteUse(item, use, ignores);
      if (
        kind === EntryKind.folder &&
        item.standing === visit.standing &&
        this.#descend(scanned, item, ignores, listing, index)
      )
        continue;
      if (kind === EntryKind.folder || this.#isLeftOut(item, ignores)) item.standing = "bystander";
      if (kind === EntryKind.special || kind === EntryKind.unreadable) this.#setAside(item, listing.notes?.get(index));
      if (item.standing !== "bystander" || folder.root.receives || item.details?.inUse?.kind === "download")
        scanned.items.push(item);
      if (kind === EntryKind.file) bytes += item.size;
    }
    this.#progress.advance(scanned.items.length, bytes);
  }

  failed({ folder, parent, standing }: Visit, why: string): void {
    const message = `Cannot read the folder ${printable(folder.path)}: ${why}.`;
    if (!parent) throw new UserError(message, "Check the disk and the folder's permissions.");
    if (standing !== "bystander")
      this.#progress.problem(message, "It is left as it is. Grant access to it, or exclude it.", folder.path);
    passOver(parent);
  }

  #enter(root: Root, path: string, dir: string, device: number, inode: number): Folder | undefined {
    const stableInodes = obtain(this.#stableInodes, device, () => hasStableInodes(path)) && Number.isSafeInteger(inode);
    const identity = `${device}:${inode}`;
    if (stableInodes && this.#seen.has(identity)) return undefined;
    this.#seen.add(identity);
    return { root, path, dir, device, stableInodes };
  }

  #createItem({ folder, standing }: Visit, listing: Listing, index: number, name: string): Item {
    const kind = cell(listing, index, Column.kind);
    const type = kind === EntryKind.folder ? "folder" : kind === EntryKind.symlink ? "symlink" : "file";
    const stat = {
      size: cell(listing, index, Column.size),
      mtime: cell(listing, index, Column.mtime),
      ctime: cell(listing, index, Column.ctime),
      inode: cell(listing, index, Column.inode),
    };
    const item = createItem(folder, name, type, stat, standing);
    if (type === "symlink") detailsOf(item).link = listing.notes?.get(index);
    if (type === "file" && cell(listing, index, Column.links) > 1) detailsOf(item).linked = true;
    const allocated = cell(listing, index, Column.allocated);
    if (type === "file" && isSparse(stat.size, allocated)) detailsOf(item).allocated = allocated;
    if (this.#options.keepsTimes) {
      const created = cell(listing, index, Column.created);
      Object.assign(detailsOf(item), {
        created: created > 0 ? created : undefined,
        accessed: cell(listing, index, Column.accessed),
      });
    }
    return item;
  }

  /** An unfinished download has no content yet for any command. What else is in use matters only to a plan. */
  #noteUse(item: Item, use: Use, ignores: IgnoreChain | undefined): void {
    const isWanted = item.standing !== "bystander" && !this.#isLeftOut(item, ignores);
    if (isWanted || use.kind !== "download") detailsOf(item).inUse = use;
    if (use.kind === "download") item.standing = "bystander";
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

  #isLeftOut(item: Item, ignores: IgnoreChain | undefined): boolean {
    const { source } = item.folder.root;
    if (!source || item.standing === "bystander") return false;
    const isFolder = item.type === "folder";
    const below = joinPath(item.folder.dir, item.name);
    if (source.excludes(below, isFolder) || (!isFolder && !source.includes(below))) return true;
    // A source's root is no unit, but its history is not for organizing either.
    if (item.folder.dir === "" && isVersionControlData(item.name)) return true;
    return ignores !== undefined && isIgnored(ignores, joinPath(item.folder.path, item.name), isFolder);
  }

  #setAside(item: Item, whyUnreadable: string | undefined): void {
    const path = joinPath(item.folder.path, item.name);
    if (item.standing === "bystander") return;
    item.standing = "bystander";
    if (whyUnreadable === undefined) {
      this.#progress.warn(`${printable(path)} is a FIFO, socket or device, and is left as it is.`, undefined, path);
    } else {
      this.#progress.problem(
        `Cannot read ${printable(path)}: ${whyUnreadable}.`,
        "It is left as it is. Grant access to it, or exclude it.",
        path,
      );
    }
  }

  /** Says whether the folder is dealt with. If not, it is closed to Refinery, and only its name counts. */
  #descend(
    scanned: ScannedFolder,
    item: Item,
    ignores: IgnoreChain | undefined,
    listing: Listing,
    index: number,
  ): boolean {
    const { root, path: parentPath, dir: parentDir } = item.folder;
    const path = joinPath(parentPath, item.name);
    if (this.#rootPaths.has(path)) return true;
    if (isSystemFolder(item.name, path) || isVersionControlData(item.name)) return false;
    if (this.#isLeftOut(item, ignores) || (parentDir === "" && item.name === QUARANTINE_FOLDER))
      item.standing = "bystander";
    if (item.standing === "bystander" && !root.receives) return true;
    const folder = this.#enter(
      root,
      path,
      joinPath(parentDir, item.name),
      cell(listing, index, Column.device),
      item.inode,
    );
    if (folder) this.visits.push({ folder, standing: item.standing, ignores, parent: { scanned, item } });
    return folder !== undefined;
  }

  #takeAsUnit({ scanned, item }: NonNullable<Visit["parent"]>, names: string[], { folder }: Visit): boolean {
    detailsOf(item).unit = { names, files: 0, tree: "" };
    if (!isNaturalUnit(item.name, names) && !this.#options.isUnit(item)) return false;
    if (item.standing === "incoming" && folder.root.source?.includes(folder.dir) === false) item.standing = "bystander";
    const held = [...this.#rootPaths, ...this.#options.ownPaths].find((path) => path.startsWith(`${folder.path}/`));
    if (held !== undefined && item.standing === "incoming") {
      const message = `${printable(folder.path)} stays where it is: it is a unit, and holds ${printable(nameOf(held))}, which this config uses.`;
      this.#progress.warn(message, undefined, folder.path);
      item.standing = "bystander";
    }
    scanned.items.push(item);
    return true;
  }
}

/** Lists all roots, each entry once, under its innermost root. Folders and their items come in order. */
export async function walk(
  roots: readonly Root[],
  options: WalkOptions,
  pool: Pool,
  progress: Progress,
): Promise<ScannedFolder[]> {
  const state = new Walk(roots, options, progress);
  const first = state.visits.splice(0);
  // Sources come first, so that copies of their units can be recognized in the targets.
  for (const isSource of [true, false]) {
    state.visits.splice(0, Infinity, ...first.filter(({ folder }) => (folder.root.source !== undefined) === isSource));
    await options.prepare?.(state.visits.map(({ folder }) => folder.root));
    await pool.run(LIST_JOB, state.visits, {
      input: (visit) => visit.folder.path,
      cost: () => COST_OF_LISTING,
      done: (visit, listing) => state.listed(visit, listing),
      failed: (visit, failure) => state.failed(visit, failure.message),
    });
  }
  progress.signal?.throwIfAborted();
  for (const { items } of state.scanned) {
    // Units are added as their listings come in.
    if (items.at(-1)?.type === "folder") items.sort((a, b) => compareText(a.name, b.name));
  }
  const place = ({ folder }: ScannedFolder): number => roots.indexOf(folder.root);
  return state.scanned.sort((a, b) => place(a) - place(b) || compareText(a.folder.path, b.folder.path));
}
