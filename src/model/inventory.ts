import type { Settings, Target } from "./config.js";
import type { Item, Root, ScannedFolder } from "./item.js";

/** All that a scan found. */
export interface Inventory {
  roots: Root[];
  /** The roots of each of the config's targets: one, or those of a pool. */
  targets: ReadonlyMap<Target | undefined, readonly Root[]>;
  folders: ScannedFolder[];
  /** Folders on disk by their path. Those inside archives are not among them. */
  foldersByPath: ReadonlyMap<string, ScannedFolder>;
}

/** A plan goes through all items some twenty times, and a generator would take three times as long for that. */
class ItemWalk implements IterableIterator<Item> {
  readonly #folders: readonly ScannedFolder[];
  #folder = 0;
  #index = 0;

  constructor(folders: readonly ScannedFolder[]) {
    this.#folders = folders;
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

/** The roots among which a rule's layout or quarantine places a file, if there are any. */
export function poolOf(item: Item, settings: Settings, inventory: Inventory): readonly Root[] | undefined {
  return inventory.targets.get(item.rule?.target ?? settings.target);
}

/** The target in which a file is placed. Of a pool, that is the root that holds it, or for now the first. */
export function targetOf(item: Item, settings: Settings, inventory: Inventory): Root | undefined {
  const pool = poolOf(item, settings, inventory);
  return pool?.find((root) => root === item.folder.root) ?? pool?.[0];
}
