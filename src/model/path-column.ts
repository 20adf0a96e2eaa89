import { obtain } from "./collections.js";
import { Column } from "./column.js";
import type { Item } from "./item-table.js";

/** What stands before an item's own name. */
interface Start {
  readonly text: string;
}

/** A path for each item. Most end in the item's own name, and then share what stands before it. */
export class PathColumn {
  readonly #paths: Column<string | Start>;
  readonly #starts: Map<string, Start>;

  /** Starts as a copy of `other`. */
  constructor(other?: PathColumn) {
    this.#paths = new Column(other && other.#paths);
    this.#starts = other ? other.#starts : new Map<string, Start>();
  }

  get(item: Item): string | undefined {
    const path = this.#paths.get(item);
    return typeof path === "object" ? path.text + item.name : path;
  }

  set(item: Item, path: string | undefined): void {
    // The catalog holds the path of a placed file anyway.
    const text = !item.managed && path?.endsWith(item.name) ? path.slice(0, -item.name.length) : undefined;
    this.#paths.set(item, text?.endsWith("/") ? obtain(this.#starts, text, () => ({ text })) : path);
  }
}
