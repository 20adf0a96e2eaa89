import { addTo } from "../model/collections.js";
import type { Inventory } from "../model/inventory.js";
import { pathOf } from "../model/item.js";
import { isWithin, joinPath, pathBelow, withFoldersAbove } from "../model/paths.js";
import { destinationOf, isBackup, keeperOf, removesSource, sourceOf } from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";

/** Where some paths have their content once a plan is done. It goes by the operations, which have the last word. */
export class Moves {
  /** For each entry of interest that leaves its path: its new one, that of its keeper, or `undefined` if it has none. */
  readonly #ends = new Map<string, string | undefined>();
  /** The entries that are trashed for a keeper. */
  readonly #retired = new Set<string>();
  /** The plain folders among the paths, each with whether the plan puts something into it. */
  readonly #folders: Map<string, boolean>;
  readonly #folderEnds = new Map<string, string | undefined>();
  readonly #inventory: Inventory;

  constructor(operations: Iterable<Operation>, paths: readonly string[], inventory: Inventory) {
    this.#inventory = inventory;
    this.#folders = new Map(
      paths.filter((path) => inventory.foldersByPath.get(path)?.folder.dir).map((path) => [path, false]),
    );
    const watched = new Set(paths.flatMap(withFoldersAbove));
    /** The first paths of the entries whose content lies at each path by now. */
    const held = new Map<string, string[]>();
    for (const operation of operations) {
      const [from = "", to] = [sourceOf(operation), destinationOf(operation)];
      if (to !== undefined) this.#noteArrival(to, operation);
      if (!removesSource(operation) || isBackup(operation)) continue;
      const isWatched = !this.#ends.has(from) && (watched.has(from) || this.#foldersAround(from).length > 0);
      const firsts = [...(held.get(from) ?? []), ...(isWatched ? [from] : [])];
      const end = to ?? keeperOf(operation)?.path;
      held.delete(from);
      for (const first of firsts) {
        this.#ends.set(first, end);
        if (end !== undefined) addTo(held, end, first);
        if (to === undefined) this.#retired.add(first);
      }
    }
  }

  /** `undefined` if its content is in no one place any more. */
  endOf(path: string): string | undefined {
    if (this.#folders.has(path)) return this.#endOfFolder(path);
    const moved = withFoldersAbove(path).find((each) => this.#ends.has(each));
    if (moved === undefined) return path;
    const end = this.#ends.get(moved);
    return end && joinPath(end, pathBelow(moved, path));
  }

  isRetired(path: string): boolean {
    return this.#retired.has(path);
  }

  #foldersAround(path: string): string[] {
    return this.#folders.size === 0 ? [] : withFoldersAbove(path).filter((folder) => this.#folders.has(folder));
  }

  #noteArrival(path: string, { record }: Operation): void {
    for (const folder of this.#foldersAround(path)) this.#folders.set(folder, true);
    // A duplicate, or an entry of a view, is made again under its name.
    if (this.#retired.has(path) && (record?.role === "link" || record?.role === "view")) this.#ends.set(path, path);
  }

  /** A folder goes once it is emptied. It has a new place if its files keep their paths below one other folder. */
  #endOfFolder(path: string): string | undefined {
    if (this.#folderEnds.has(path)) return this.#folderEnds.get(path);
    const inside = this.#inventory.folders.filter(({ folder }) => isWithin(folder.path, path));
    const files = inside.flatMap(({ items, skipped = [] }) => [...items, ...skipped]).map(pathOf);
    const stays =
      this.#folders.get(path) === true || files.length === 0 || !files.every((file) => this.#ends.has(file));
    const moved = files.filter((file) => !this.#retired.has(file));
    const places = new Set(
      (moved.length > 0 ? moved : files).map((file) => {
        const [end = "", tail] = [this.#ends.get(file), `/${pathBelow(path, file)}`];
        return end.endsWith(tail) ? end.slice(0, -tail.length) : undefined;
      }),
    );
    const end = stays ? path : places.size === 1 ? [...places][0] : undefined;
    this.#folderEnds.set(path, end);
    return end;
  }
}
