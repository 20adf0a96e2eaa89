import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import type { Progress } from "../model/progress.js";
import type { Disk } from "../volumes/disk.js";
import { Checkouts } from "./checkouts.js";

/** A placed item has left the surroundings that it came from, and an archive's entry has none on disk. */
const liesWhereFound = (item: Item): boolean => !item.managed && item.folder.archive === undefined;

/** Looks at what lies around an item, once a condition asks. */
export class Surroundings {
  readonly #disk: Disk;
  readonly #checkouts: Checkouts;
  /** Items come folder by folder, so one listing is enough to keep. */
  #listed: { path: string; names: string[] } | undefined;

  constructor(disk: Disk, progress: Progress) {
    this.#disk = disk;
    this.#checkouts = new Checkouts(disk, progress);
  }

  namesBeside(item: Item): string[] | undefined {
    const { path } = item.folder;
    if (!liesWhereFound(item)) return undefined;
    try {
      if (this.#listed?.path !== path) this.#listed = { path, names: this.#disk.list(path) };
    } catch {
      return undefined;
    }
    return this.#listed.names.filter((name) => name !== item.name);
  }

  isTracked(item: Item): boolean | undefined {
    const holdsCheckout = item.type === "folder" ? item.details?.unit?.holdsCheckout : false;
    if (!liesWhereFound(item) || holdsCheckout === undefined) return undefined;
    return holdsCheckout || this.#checkouts.isTracked(pathOf(item));
  }
}
