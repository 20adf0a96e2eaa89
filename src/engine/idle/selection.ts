import { type CatalogRecord, fingerprintInKey } from "../../model/catalog.js";
import { itemAt, itemsOf, type Listed, type Placed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { linkDestination, pathOf, type ScannedFolder } from "../../model/item.js";
import { joinPath } from "../../model/paths.js";
import { Flag, keyOfPath, type LastPlan } from "./last-plan.js";
import type { ChangedRecords } from "./since-last-plan.js";

const NEW = -1;

/** The sizes of all that a record speaks of: its file, as it is and was, each copy, and its main file. */
export function sizesIn({ type, size, original, origins, companion }: CatalogRecord): number[] {
  const sizes = origins.map((origin) => origin.size);
  if (type === undefined) sizes.push(size);
  if (original) sizes.push(original.size);
  if (companion) sizes.push(fingerprintInKey(companion.of).size);
  return sizes;
}

/** The files and records that a plan must look at: those that have changed since the last plan, and all they concern. */
export class Selection {
  readonly last: LastPlan;
  readonly #listed: Listed;
  /** By each item's row: its row in the last plan, or `NEW` if it was not there like this. */
  readonly #rows: Int32Array;
  readonly #isTaken: Uint8Array;
  readonly #changedIds: readonly number[];
  /** The files that are new or have changed. */
  readonly news: Item[] = [];
  /** Whether a file or record of the last plan has changed or gone. */
  hasLosses: boolean;
  /** Whether an active file is among those. It is not known what rested on it. */
  hasLostActive = false;

  constructor(last: LastPlan, listed: Listed, stamps: Float64Array, changed: ChangedRecords) {
    this.last = last;
    this.#listed = listed;
    this.#rows = new Int32Array(stamps.length);
    this.#isTaken = new Uint8Array(last.groups);
    this.#changedIds = changed.ids;
    this.hasLosses = changed.groups.length > 0;
    for (const group of changed.groups) this.#isTaken[group] = 1;

    const ranges = new Map<string, [start: number, end: number]>();
    let end = 0;
    for (const [path, files] of last.folders) ranges.set(path, [end, (end += files)]);
    for (const { folder, items } of listed.folders) {
      this.#compare(items, stamps, ...(ranges.get(folder.path) ?? [0, 0]));
      ranges.delete(folder.path);
    }
    for (const range of ranges.values()) this.#compare([], stamps, ...range);
  }

  /** Whether all files and records are as the last plan saw them. */
  get isSame(): boolean {
    return !this.hasLosses && this.news.length + this.#changedIds.length === 0;
  }

  /** Its row in the last plan, unless it is new or has changed. */
  rowOf({ id }: Item): number | undefined {
    const row = this.#rows[id] as number;
    return row === NEW ? undefined : row;
  }

  has(item: Item): boolean {
    const row = this.rowOf(item);
    return row === undefined || this.hasGroup(this.last.fileGroups[row] as number);
  }

  /** Its row in the last plan, if it is left out. */
  idleRowOf(item: Item): number | undefined {
    return this.has(item) ? undefined : this.rowOf(item);
  }

  /** Whether the last plan has it with this `Flag`. */
  hadFlag(item: Item, flag: number): boolean {
    const row = this.rowOf(item);
    return row !== undefined && ((this.last.fileFlags[row] as number) & flag) !== 0;
  }

  hasGroup(group: number): boolean {
    return this.#isTaken[group] === 1;
  }

  /** Says whether that adds any. */
  take(items: readonly Item[]): boolean {
    const lacking = items.filter((item) => !this.has(item));
    for (const item of lacking) this.#isTaken[this.#groupOf(item)] = 1;
    return lacking.length > 0;
  }

  /** Takes the active files, and whatever may have the bytes of one, of a new file, of these records, or of these sizes. */
  takeConcerned(records: readonly Placed[], moreSizes: readonly number[]): void {
    const { keys, keyGroups, recordIds, recordGroups } = this.last;
    const wanted = new Set([...moreSizes, ...this.news.map((item) => keyOfPath(pathOf(item)))]);
    for (const item of this.news.concat(this.#activeFiles())) {
      this.take([item]);
      if (item.type === "file" && !item.skippedAtScan) wanted.add(item.size);
      if (item.type === "symlink") this.#takeAt(linkDestination(item));
    }
    for (const { record, root } of records) {
      for (const size of sizesIn(record)) wanted.add(size);
      this.#takeAt(joinPath(root.path, record.path));
    }
    const active = new Set(this.last.activeRecords);
    for (let row = 0; active.size > 0 && row < recordIds.length; row++)
      if (active.has(recordIds[row] as number)) this.#isTaken[recordGroups[row] as number] = 1;
    if (wanted.size === 0) return;
    for (const item of itemsOf(this.#listed)) if (wanted.has(item.size) && item.type === "file") this.take([item]);
    for (let row = 0; row < keys.length; row++)
      if (wanted.has(keys[row] as number)) this.#isTaken[keyGroups[row] as number] = 1;
  }

  /** The sizes of an item and of all in its group. */
  sizesAround(item: Item): number[] {
    const group = this.#groupOf(item);
    const sizes = [item.size, ...this.last.keys.filter((_, row) => this.last.keyGroups[row] === group)];
    for (const other of group === NEW ? [] : itemsOf(this.#listed))
      if (this.#groupOf(other) === group && other.type === "file") sizes.push(other.size);
    return sizes;
  }

  get recordIds(): Set<number> {
    const { recordIds, recordGroups } = this.last;
    const ids = new Set(this.#changedIds);
    for (let row = 0; row < recordIds.length; row++)
      if (this.hasGroup(recordGroups[row] as number)) ids.add(recordIds[row] as number);
    return ids;
  }

  /** All folders of the scan, each with only the items that are taken. */
  get listed(): Listed {
    const isTaken = (item: Item): boolean => this.has(item);
    const folders = this.#listed.folders.map((all): ScannedFolder => ({ ...all, items: all.items.filter(isTaken) }));
    return { folders, foldersByPath: new Map(folders.map((each) => [each.folder.path, each])) };
  }

  #takeAt(path: string): void {
    const item = itemAt(this.#listed, path);
    if (item) this.take([item]);
  }

  #activeFiles(): Item[] {
    if (!this.last.fileFlags.some((flags) => flags & Flag.active)) return [];
    return this.#listed.folders.flatMap(({ items }) => items.filter((item) => this.hadFlag(item, Flag.active)));
  }

  #groupOf(item: Item): number {
    const row = this.rowOf(item);
    return row === undefined ? NEW : (this.last.fileGroups[row] as number);
  }

  /** The files of a folder can be each other's companions, so one change there takes them all. */
  #compare(items: readonly Item[], stamps: Float64Array, start: number, end: number): void {
    const { fileStamps, fileGroups, fileFlags } = this.last;
    let same = 0;
    for (let item; (item = items[same]) && start + same < end && stamps[item.id] === fileStamps[start + same]; same++)
      this.#rows[item.id] = start + same;
    if (same === items.length && start + same === end) return;
    const rows = new Map<number | undefined, number>();
    for (let row = start; row < end; row++) {
      rows.set(fileStamps[row], row);
      this.#isTaken[fileGroups[row] as number] = 1;
    }
    for (const item of items) {
      this.#rows[item.id] = rows.get(stamps[item.id]) ?? NEW;
      if (!rows.delete(stamps[item.id])) this.news.push(item);
    }
    this.hasLosses ||= rows.size > 0;
    this.hasLostActive ||= [...rows.values()].some((row) => (fileFlags[row] as number) & Flag.active);
  }
}
