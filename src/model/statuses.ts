import { Column } from "./column.js";
import type { Item } from "./item-table.js";
import type { SkipReason, Status } from "./status.js";

/** The status of each item at some stage. A stage can skip more items than the one before it, but never fewer. */
export class Statuses {
  readonly #skipped: Column<SkipReason>;
  /** Files that the user had put in their places, and has since chosen another for. */
  readonly #unpinned: ReadonlySet<Item> | undefined;
  readonly #guests: ReadonlySet<Item> | undefined;

  constructor(skipped = new Column<SkipReason>(), unpinned?: ReadonlySet<Item>, guests?: ReadonlySet<Item>) {
    this.#guests = guests;
    this.#skipped = skipped;
    this.#unpinned = unpinned;
  }

  of(item: Item): Status {
    return this.#skipped.has(item) ? "skipped" : this.#unpinned?.has(item) ? "managed" : item.statusAtScan;
  }

  whySkipped(item: Item): SkipReason | undefined {
    return item.skippedAtScan ?? this.#skipped.get(item);
  }

  isSkipped(item: Item): boolean {
    return this.of(item) === "skipped";
  }

  /** Whether the config says where it belongs. */
  isOrganized(item: Item): boolean {
    const status = this.of(item);
    return status === "incoming" || status === "managed" || (status === "foreign" && this.#isGuest(item));
  }

  /** Whether Refinery may take it from where it lies. */
  isMovable(item: Item): boolean {
    return (
      !this.#skipped.has(item) && (isMovableAtScan(item) || this.#unpinned?.has(item) === true || this.#isGuest(item))
    );
  }

  /** These statuses, with more items skipped. One that is skipped already keeps its reason. */
  skipping(items: Iterable<Item>, reasonFor: (item: Item) => SkipReason): Statuses {
    let skipped: Column<SkipReason> | undefined;
    for (const item of items) {
      if (!this.isSkipped(item)) (skipped ??= new Column(this.#skipped)).set(item, reasonFor(item));
    }
    return skipped ? new Statuses(skipped, this.#unpinned, this.#guests) : this;
  }

  unpinning(items: readonly Item[]): Statuses {
    return items.length === 0 ? this : new Statuses(this.#skipped, new Set(items), this.#guests);
  }

  /** These statuses, with some skipped files of the catalog managed after all. */
  managing(items: readonly Item[]): Statuses {
    if (items.length === 0) return this;
    const skipped = new Column(this.#skipped);
    for (const item of items) skipped.delete(item);
    const pinned = items.filter(({ statusAtScan }) => statusAtScan !== "managed");
    return new Statuses(skipped, new Set([...(this.#unpinned ?? []), ...pinned]), this.#guests);
  }

  /** These statuses, with the foreign sidecars that go where their placed main files go. */
  withGuests(guests: ReadonlySet<Item>): Statuses {
    return guests.size === 0 ? this : new Statuses(this.#skipped, this.#unpinned, guests);
  }

  #isGuest(item: Item): boolean {
    return this.#guests?.has(item) === true;
  }
}

function isMovableAtScan({ statusAtScan, folder }: Item): boolean {
  if (statusAtScan === "managed") return true;
  return statusAtScan === "incoming" && folder.root.source?.transfer === "move" && folder.archive === undefined;
}

export const AS_SCANNED = new Statuses();
