import type { Item } from "./item.js";

/** A file that lost to its keeper. */
export interface Duplicate {
  keeper: Item;
  /** What made the keeper win. */
  why: string;
  mode: "skip" | "trash" | "redirect" | "hardlink" | "symlink" | "reflink";
  /** Its path under `redirect`. */
  redirected?: string | undefined;
}

/** What was found out about copies. */
export interface Duplicates {
  losers: Map<Item, Duplicate>;
  /** Further hard links to a keeper. They are one file with it, and no duplicates. */
  twins: Set<Item>;
  /** Files whose content the user has deleted from the target, or edited there. */
  deleted: Set<Item>;
}
