import { groupBy } from "../model/collections.js";
import { Column } from "../model/column.js";
import type { Item } from "../model/item-table.js";

/** Which items have the same bytes. */
export class Contents {
  readonly sets: readonly (readonly Item[])[];
  readonly #numbers = new Column<number>();

  constructor(sets: readonly (readonly Item[])[]) {
    this.sets = sets;
    for (const [index, set] of sets.entries()) for (const item of set) this.#numbers.set(item, index + 1);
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
