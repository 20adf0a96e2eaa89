import type { Ruled } from "../../decide/decisions.js";
import { originKey } from "../../model/catalog.js";
import { groupBy, obtain } from "../../model/collections.js";
import { type Inventory, itemAt, itemsOf } from "../../model/inventory.js";
import type { Item, ItemStat, ItemTable } from "../../model/item-table.js";
import { contentSize, pathOf, type Root } from "../../model/item.js";
import { joinPath, nameOf, parentOf, stemOf } from "../../model/paths.js";
import { RelationsDraft } from "../../model/relations.js";
import { comesFromBackup, destinationOf, entryExtractedBy, sizeOf, sourceOf } from "../../operations/effects.js";
import type { Change, Operation } from "../../operations/operation.js";
import { traitsAt } from "../../volumes/kinds.js";
import { inspectVolume } from "../../volumes/local/abilities.js";
import { hasStableInodes } from "../../volumes/local/file-systems.js";
import { statOf } from "../../volumes/local/stat.js";

export type Step = Operation | Change;

const entryKey = (archive: string, index: number): string => `${index}:${archive}`;

/** Finds the file that an operation is about, whether that has been done, undone or not yet begun. */
export class Locator {
  /** With what the operations record of the files that the scan did not find. */
  readonly relations: RelationsDraft;
  readonly #inventory: Inventory | undefined;
  readonly #table: ItemTable;
  readonly #isDone: boolean;
  /** Managed files by their origin, and the entries of archives. */
  readonly #byKey = new Map<string, Item>();
  readonly #placedAt = new Map<string, Item>();
  /** The places that are not in `#placedAt` yet. Most plans never ask for one. */
  readonly #placed: [path: string, Item][] = [];
  /** The stand-ins for files that are yet to be written, which later plans of one scan use again. */
  readonly #toWrite: Map<string, Item>;
  readonly #lost = new Set<Item>();
  readonly #nowhere: Root;
  #last: { items: readonly Item[]; index: number } = { items: [], index: 0 };
  #byName: Map<string, Item[]> | undefined;

  constructor(ruled: Ruled | undefined, isDone: boolean, table: ItemTable, toWrite = new Map<string, Item>()) {
    this.#toWrite = toWrite;
    this.relations = new RelationsDraft(ruled?.relations);
    this.#inventory = ruled?.inventory;
    this.#table = table;
    this.#isDone = isDone;
    const volume = inspectVolume("/", false);
    this.#nowhere = { path: "/", sharesName: false, isTarget: false, receives: false, exists: true, volume };
    for (const item of itemsOf(this.#inventory ?? { folders: [] })) {
      const { managed, folder, details } = item;
      const [origin] = managed && managed.record.role !== "view" ? managed.record.origins : [];
      if (origin) this.#byKey.set(originKey(origin), item);
      if (folder.archive && details?.entry) this.#byKey.set(entryKey(folder.archive, details.entry.index), item);
    }
  }

  /** Whether the item only stands in for a file that is nowhere to be found. */
  isLost(item: Item): boolean {
    return this.#lost.has(item);
  }

  /** Whether anything lies at a path that the scan does not reach. A remote is not asked, and is taken at its word. */
  holds(path: string | undefined): boolean {
    return path !== undefined && (!traitsAt(path).isMounted || statOf(path) !== undefined);
  }

  /** Call it for the operations in their order, as one can build on another. */
  subjectOf(step: Step): Item {
    const [from, to] = [sourceOf(step), destinationOf(step)];
    const item =
      from === undefined && to !== undefined
        ? this.#written(to, sizeOf(step))
        : (this.#find(step, from, to) ?? this.placedAt(from) ?? this.#standIn(to ?? from ?? "", sizeOf(step)));
    if (item.skippedAtScan === "outside" && step.record) {
      const { origins, carried } = step.record;
      if (origins.length > 0) this.relations.setOrigins(item, origins);
      if (carried) this.relations.setCarried(item, carried);
    }
    if (to !== undefined) this.#placed.push([to, item]);
    return item;
  }

  /** The file that the operations so far have brought to a path. */
  placedAt(path: string | undefined): Item | undefined {
    for (const [place, placed] of this.#placed.splice(0)) this.#placedAt.set(place, placed);
    return path === undefined ? undefined : this.#placedAt.get(path);
  }

  /** The file for which Refinery writes the sidecar at this path. */
  mainOfWritten(path: string): Item | undefined {
    const main = joinPath(parentOf(path), stemOf(nameOf(path)));
    return this.placedAt(main) ?? this.#scannedAt(main);
  }

  /** The file that has this path once the operations so far are done. */
  at(path: string, size = 0): Item {
    const item = this.placedAt(path) ?? this.#lyingAt(path) ?? this.#standIn(path, size);
    this.#placedAt.set(path, item);
    return item;
  }

  /** The keeper of which a plan gives only the name. Where no one file fits, an item of that name stands in for it. */
  keeperNamed(name: string, duplicate: Item, isExact: boolean): Item {
    this.#byName ??= groupBy(itemsOf(this.#inventory ?? { folders: [] }), (item) => item.name);
    const fits = (item: Item): boolean =>
      item !== duplicate &&
      item.managed?.record.role === undefined &&
      (item.managed !== undefined || item.statusAtScan === "foreign") &&
      (!isExact || contentSize(item) === contentSize(duplicate));
    const [keeper, another] = this.#byName.get(name)?.filter(fits) ?? [];
    return keeper && !another ? keeper : this.#standIn(name, 0);
  }

  #written(path: string, size: number): Item {
    const found = this.#isDone ? this.#lyingAt(path) : undefined;
    if (found) return found;
    const item = obtain(this.#toWrite, path, () => this.#standIn(path, size));
    this.#lost.add(item);
    return item;
  }

  #find(step: Step, from: string | undefined, to: string | undefined): Item | undefined {
    const ofItsSize = (item: Item | undefined): Item | undefined =>
      item && (item.type !== "file" || item.size === sizeOf(step)) ? item : undefined;
    const lyingAt = (path: string | undefined): Item | undefined =>
      path === undefined ? undefined : ofItsSize(this.#lyingAt(path));
    const isDerived = step.record?.role === "view" || step.record?.role === "link";
    if (isDerived && from !== undefined) return this.at(from);
    // In a run it is read from the trash, but it is about the file that it writes anew.
    if (comesFromBackup(step) && to !== undefined) return this.placedAt(to) ?? this.#lyingAt(to);
    const [origin] = step.record?.origins ?? [];
    const managed = origin && this.#byKey.size > 0 && this.#byKey.get(originKey(origin));
    if (managed) return managed;
    const extracted = entryExtractedBy(step);
    if (extracted) return ofItsSize(this.#byKey.get(entryKey(extracted.from, extracted.entry))) ?? lyingAt(to);
    return this.#isDone ? (lyingAt(to) ?? lyingAt(from)) : (lyingAt(from) ?? lyingAt(to));
  }

  /** Operations mostly come in the order of the scan, so the neighbour of the last file is tried first. */
  #scannedAt(path: string): Item | undefined {
    const { items, index } = this.#last;
    const next = items[index + 1];
    if (next && pathOf(next) === path) return items[++this.#last.index];
    const item = this.#inventory && itemAt(this.#inventory, path);
    const around = item && this.#inventory.foldersByPath.get(item.folder.path)?.items;
    // The items of a folder have numbers in a row.
    if (item && around?.[0]) this.#last = { items: around, index: item.id - around[0].id };
    return item;
  }

  #lyingAt(path: string): Item | undefined {
    const scanned = this.#scannedAt(path);
    const stats = scanned ? undefined : statOf(path);
    if (!stats?.isFile()) return scanned;
    const [mtime, ctime] = [Math.round(stats.mtimeMs * 1000), Math.round(stats.ctimeMs * 1000)];
    const item = this.#outside(path, "file", { size: stats.size, mtime, ctime, inode: stats.ino });
    Object.assign(item.folder, { device: stats.dev, stableInodes: hasStableInodes(item.folder.path) });
    return item;
  }

  /** Nobody opens a symlink, so its facts come from its name and its record alone. */
  #standIn(path: string, size: number): Item {
    const item = this.#outside(path, "symlink", { size, mtime: 0, ctime: 0, inode: 0 });
    this.#lost.add(item);
    return item;
  }

  #outside(path: string, type: Item["type"], stat: ItemStat): Item {
    const folder = { root: this.#nowhere, path: parentOf(path), dir: "", device: 0, stableInodes: false };
    return this.#table.add(folder, nameOf(path), type, stat, "outside");
  }
}
