import type { Item } from "../model/item.js";

/** Two different files bound for one path, under `conflicts: ask`. */
export interface Clash {
  item: Item;
  path: string;
  /** The file that has the path. */
  holder: Item;
  /** The holder does not lie there yet: the same plan would bring it. */
  isPlanned: boolean;
}

/** What has been answered for each file. One that is to `skip` gives way even if its path turns out to be free. */
export type ClashRulings = ReadonlyMap<Item, "rename" | "skip" | "overwrite">;
