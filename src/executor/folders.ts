import { errorCode } from "../model/errors.js";
import type { Metadata } from "../model/metadata.js";
import { innermostRoot, isWithin, parentOf, printable } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import { removesSource, sourceOf } from "../operations/effects.js";
import type { Batch, FolderRecord } from "../operations/step.js";
import type { Disk, Stat } from "../volumes/disk.js";
import { metadataOf } from "../volumes/metadata.js";
import { removeIfEmpty } from "../volumes/tree.js";

/** What a run has done to folders, as its journal tells it. */
export class FolderHistory {
  /** Each folder as the run first met it; `undefined` if it was not there. */
  readonly met = new Map<string, Metadata | undefined>();
  readonly created = new Set<string>();
  /** The folders that have lost an entry, and so may be empty. */
  readonly withRemovals = new Set<string>();
  /** For an undo: the history of the run that it reverses. */
  reverses: FolderHistory | undefined;

  note({ folders, entries }: Pick<Batch, "folders" | "entries">): void {
    for (const { path, was } of folders) {
      if (!this.met.has(path)) this.met.set(path, was);
      if (!was) this.created.add(path);
    }
    for (const { change, takesBack } of entries) {
      if (removesSource(change) && takesBack === undefined) this.withRemovals.add(parentOf(sourceOf(change) ?? ""));
    }
  }

  /** Removes the empty folders at and below `path` that this run or the reversed one made, so that a file can have its name back. */
  clearWay(disk: Disk, path: string): boolean {
    if (!this.created.has(path) && !this.reverses?.created.has(path)) return false;
    const created = [...this.created, ...(this.reverses?.created ?? [])];
    for (const folder of deepestFirst(created.filter((each) => isWithin(each, path)))) removeIfEmpty(disk, folder);
    return disk.stat(path) === undefined;
  }
}

export function deepestFirst(folders: Iterable<string>): string[] {
  return [...folders].sort((a, b) => b.length - a.length);
}

/** The folders that one batch works in. */
export class BatchFolders {
  readonly records: FolderRecord[] = [];
  readonly #disk: Disk;
  readonly #roots: readonly PlanRoot[];
  readonly #history: FolderHistory;
  readonly #stats = new Map<string, Stat | undefined>();
  readonly #recorded = new Set<string>();
  readonly #made = new Set<string>();

  constructor(disk: Disk, roots: readonly PlanRoot[], history: FolderHistory) {
    this.#disk = disk;
    this.#roots = roots;
    this.#history = history;
  }

  /** Throws if the way from its root leads through anything but folders, as a symlink could lead anywhere. */
  statOf(folder: string): Stat | undefined {
    if (this.#stats.has(folder)) return this.#stats.get(folder);
    const isReachable = !this.#isBelowRoot(folder) || this.statOf(parentOf(folder)) !== undefined;
    const stat = isReachable ? this.#disk.stat(folder) : undefined;
    if (stat && stat.type !== "folder") throw new Error(`${printable(folder)} is a ${stat.type}, not a folder`);
    this.#stats.set(folder, stat);
    return stat;
  }

  /** Whether `folder` was there before the batch, or has been made by it. */
  has(folder: string): boolean {
    return this.#made.has(folder) || this.statOf(folder) !== undefined;
  }

  /** The device on which `folder` lies, or will lie. */
  deviceOf(folder: string): number {
    return this.statOf(folder)?.device ?? this.deviceOf(parentOf(folder));
  }

  /** Notes, for the journal, that entries are to change in `folder`. If it is missing, it is to be made. */
  willChange(folder: string): void {
    if (this.#recorded.has(folder)) return;
    const stat = this.statOf(folder);
    if (!stat || this.#isBelowRoot(folder)) this.willChange(parentOf(folder));
    if (!stat) this.records.push({ path: folder });
    else if (!this.#history.met.has(folder)) {
      this.records.push({ path: folder, was: metadataOf(stat, this.#disk.readAttributes(folder)) });
    }
    this.#recorded.add(folder);
  }

  make(folder: string): void {
    if (this.statOf(folder) || this.#made.has(folder)) return;
    this.make(parentOf(folder));
    // A private folder that comes back is private from the start.
    const mode = (this.#history.reverses?.met.get(folder)?.mode ?? 0o777) | 0o700;
    try {
      this.#disk.makeFolder(folder, mode);
    } catch (error) {
      if (errorCode(error) !== "EEXIST" || this.#disk.stat(folder)?.type !== "folder") throw error;
    }
    this.#made.add(folder);
  }

  /** The folders that must be synced for the new ones to last. */
  get changedByMaking(): string[] {
    return [...this.#made].map(parentOf);
  }

  #isBelowRoot(folder: string): boolean {
    return folder !== "/" && innermostRoot(this.#roots, parentOf(folder)) !== undefined;
  }
}
