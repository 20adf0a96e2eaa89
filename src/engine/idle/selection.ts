import type { Listed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import type { ScannedFolder } from "../../model/item.js";
import { Flag, type LastPlan } from "./last-plan.js";
import type { ChangedRecords } from "./since-last-plan.js";

const NEW = -1;

/** The files and records that a plan must look at. It starts with those that have changed, or are active. */
export class Selection {
  readonly last: LastPlan;
  /** By each item's row: its row in the last plan, or `NEW` if it was not there like this. */
  #rows = new Int32Array();
  readonly #isTaken: Uint8Array;
  readonly #changedIds: readonly number[];
  /** The folders of the last plan that have not been compared yet, with their rows. */
  readonly unseen = new Map<string, [start: number, end: number]>();
  /** The files that are new or have changed. */
  readonly news: Item[] = [];
  /** Whether a file or record of the last plan has changed or gone. */
  hasLosses: boolean;
  /** Whether an active file is among those. It is not known what rested on it. */
  hasLostActive = false;

  constructor(last: LastPlan, changed: ChangedRecords) {
    this.last = last;
    this.#isTaken = new Uint8Array(last.groups);
    this.#changedIds = changed.ids;
    this.hasLosses = changed.groups.length > 0;
    for (const group of changed.groups) this.takeGroup(group);
    const [active, { recordIds, recordGroups }] = [new Set(last.activeRecords), last];
    for (let row = 0; active.size > 0 && row < recordIds.length; row++)
      if (active.has(recordIds[row] as number)) this.takeGroup(recordGroups[row] as number);
    let end = 0;
    for (const [path, files] of last.folders) this.unseen.set(path, [end, (end += files)]);
  }

  /** Compares the folders that have just been listed with the last plan. Those that are not in `all` are gone. */
  see(added: readonly ScannedFolder[], all: Listed, stamps: Float64Array): void {
    const earlier = this.#rows;
    (this.#rows = new Int32Array(stamps.length)).set(earlier);
    for (const { folder, items } of added) this.#compare(folder.path, items, stamps);
    for (const path of this.unseen.keys()) if (!all.foldersByPath.has(path)) this.#compare(path, [], stamps);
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
    return row === undefined || this.hasRow(row);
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

  hasRow(row: number): boolean {
    return this.hasGroup(this.last.fileGroups[row] as number);
  }

  hasGroup(group: number): boolean {
    return this.#isTaken[group] === 1;
  }

  takeGroup(group: number): void {
    this.#isTaken[group] = 1;
  }

  /** Says whether that adds any. */
  take(items: readonly Item[]): boolean {
    const rows = items.flatMap((item) => this.idleRowOf(item) ?? []);
    for (const row of rows) this.takeGroup(this.last.fileGroups[row] as number);
    return rows.length > 0;
  }

  /** The folders that hold a file which is taken, and that have not been listed. */
  get lackingFolders(): string[] {
    const holdsTaken = (start: number, end: number): boolean => {
      for (let row = start; row < end; row++) if (this.hasRow(row)) return true;
      return false;
    };
    return [...this.unseen].flatMap(([path, rows]) => (holdsTaken(...rows) ? path : []));
  }

  get recordIds(): Set<number> {
    const { recordIds, recordGroups } = this.last;
    const ids = new Set(this.#changedIds);
    for (let row = 0; row < recordIds.length; row++)
      if (this.hasGroup(recordGroups[row] as number)) ids.add(recordIds[row] as number);
    return ids;
  }

  /** All folders of a scan, each with only the items that are taken. */
  within({ folders: all }: Listed): Listed {
    const isTaken = (item: Item): boolean => this.has(item);
    const folders = all.map((each): ScannedFolder => ({
      ...each,
      items: each.items.filter(isTaken),
      unlisted: undefined,
    }));
    return { folders, foldersByPath: new Map(folders.map((each) => [each.folder.path, each])) };
  }

  /** The files of a folder can be each other's companions, so one change there takes them all. */
  #compare(path: string, items: readonly Item[], stamps: Float64Array): void {
    const { fileStamps, fileGroups, fileFlags } = this.last;
    const [start, end] = this.unseen.get(path) ?? [0, 0];
    this.unseen.delete(path);
    let same = 0;
    for (let item; (item = items[same]) && start + same < end && stamps[item.id] === fileStamps[start + same]; same++)
      this.#rows[item.id] = start + same;
    if (same === items.length && start + same === end) return;
    const rows = new Map<number | undefined, number>();
    for (let row = start; row < end; row++) {
      rows.set(fileStamps[row], row);
      this.takeGroup(fileGroups[row] as number);
    }
    for (const item of items) {
      this.#rows[item.id] = rows.get(stamps[item.id]) ?? NEW;
      if (!rows.delete(stamps[item.id])) this.news.push(item);
    }
    this.hasLosses ||= rows.size > 0;
    this.hasLostActive ||= [...rows.values()].some((row) => (fileFlags[row] as number) & Flag.active);
  }
}
