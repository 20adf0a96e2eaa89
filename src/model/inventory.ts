import type { CatalogRecord } from "./catalog.js";
import { sum } from "./collections.js";
import type { Target } from "./config.js";
import type { Item } from "./item-table.js";
import {
  findItem,
  type Folder,
  itemCountOf,
  linkDestination,
  type Managed,
  type Root,
  type ScannedFolder,
  standsForFile,
} from "./item.js";
import { compareText, nameOf, parentOf } from "./paths.js";

/** A catalog record whose root this config still has. */
export interface Placed extends Managed {
  root: Root;
  /** The file, if it is still there. */
  item?: Item | undefined;
}

/** All that a scan found. Nothing changes it afterwards. */
export interface Inventory {
  readonly roots: readonly Root[];
  /** The roots of each of the config's targets: one, or those of a pool. */
  readonly targets: ReadonlyMap<Target | undefined, readonly Root[]>;
  readonly folders: readonly Readonly<ScannedFolder>[];
  /** Folders on disk by their path. Those inside archives are not among them. */
  readonly foldersByPath: ReadonlyMap<string, Readonly<ScannedFolder>>;
  readonly catalog: readonly Readonly<Placed>[];
  /** The symlinks among the items. */
  readonly links: readonly Item[];
  /** The units inside each unit, each before those inside it. */
  readonly nested: ReadonlyMap<Item, readonly Item[]>;
}

/** The folders of a scan, with their items. */
export type Listed = Pick<Inventory, "folders" | "foldersByPath">;

/** A plan goes through all items some twenty times, and a generator would take three times as long for that. */
class ItemWalk implements IterableIterator<Item> {
  readonly #folders: readonly ScannedFolder[];
  #folder = 0;
  #index = 0;

  constructor(folders: readonly ScannedFolder[]) {
    this.#folders = folders;
  }

  /** Of the whole walk. */
  get length(): number {
    return this.#folders.reduce((count, { items }) => count + items.length, 0);
  }

  next(): IteratorResult<Item, undefined> {
    let value = this.#folders[this.#folder]?.items[this.#index++];
    while (!value && ++this.#folder < this.#folders.length) {
      value = this.#folders[this.#folder]?.items[0];
      this.#index = 1;
    }
    return { value, done: !value } as IteratorResult<Item, undefined>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

export function itemsOf({ folders }: Pick<Inventory, "folders">): Iterable<Item> {
  return new ItemWalk(folders);
}

function compareFolders(roots: readonly Root[], a: Folder, b: Folder): number {
  return roots.indexOf(a.root) - roots.indexOf(b.root) || compareText(a.path, b.path);
}

export function inOrderOfRoots(roots: readonly Root[]): (a: ScannedFolder, b: ScannedFolder) => number {
  return (a, b) => compareFolders(roots, a.folder, b.folder);
}

export function inOrderOfScan({ roots }: Pick<Inventory, "roots">): (a: Item, b: Item) => number {
  return (a, b) => (a.folder === b.folder ? compareText(a.name, b.name) : compareFolders(roots, a.folder, b.folder));
}

export const countOf = ({ folders }: Pick<Inventory, "folders">): number => sum(folders, itemCountOf);

export const hasPool = ({ targets }: Pick<Inventory, "targets">): boolean =>
  [...targets.values()].some((pool) => pool.length > 1);

/** The placed files that have this role, in the order of the scan. Most libraries have none. */
export function placedAs(role: CatalogRecord["role"], inventory: Inventory): Item[] {
  if (!inventory.catalog.some(({ record }) => record.role === role)) return [];
  return [...itemsOf(inventory)].filter(({ managed }) => managed?.record.role === role);
}

export function itemAt({ foldersByPath }: Pick<Inventory, "foldersByPath">, path: string): Item | undefined {
  const folder = foldersByPath.get(parentOf(path));
  return folder && findItem(folder, nameOf(path));
}

/** The file of a source for which `transfer: symlink` made this link, if the scan found it. */
export function linkedFile(inventory: Pick<Inventory, "foldersByPath">, link: Item): Item | undefined {
  return isLinkToSource(link) ? itemAt(inventory, linkDestination(link)) : undefined;
}

export function isLinkToSource(item: Item): boolean {
  const role = item.managed?.record.role;
  return standsForFile(item) && role !== "link" && role !== "view";
}
