import { groupBy } from "../model/collections.js";
import { Column } from "../model/column.js";
import type { Item } from "../model/item-table.js";

/** Which items have the same bytes. */
export class Contents {
  readonly sets: readonly (readonly Item[])[];
  #column: Column<number> | undefined;

  constructor(sets: readonly (readonly Item[])[]) {
    this.sets = sets;
  }

  /** Made on first use, as a list of duplicates needs only the sets. */
  get #numbers(): Column<number> {
    if (this.#column) return this.#column;
    const column = (this.#column = new Column<number>());
    for (const [index, set] of this.sets.entries()) for (const item of set) column.set(item, index + 1);
    return column;
  }

  /** A number that items with the same bytes share; `undefined` if no other is known to have them. */
  of(item: Item): number | undefined {
    return this.#numbers.get(item);
  }

  areSame(a: Item, b: Item): boolean {
    return this.#numbers.has(a) && this.of(a) === this.of(b);
  }

  /** All items with its bytes, itself included. */
  copiesOf(item: Item): readonly Item[] {
    return this.sets[(this.of(item) ?? 0) - 1] ?? [item];
  }

  /** Some items, with those of one content together. */
  group(items: Iterable<Item>): Item[][] {
    return [...groupBy(items, (item) => this.of(item) ?? item).values()];
  }
}
