import { Column } from "./column.js";
import type { Item } from "./item-table.js";
import type { SkipReason, Status } from "./status.js";

/** The status of each item at some stage. A stage can only skip more items than the one before it. */
export class Statuses {
  readonly #skipped: Column<SkipReason>;

  constructor(skipped = new Column<SkipReason>()) {
    this.#skipped = skipped;
  }

  of(item: Item): Status {
    return this.#skipped.has(item) ? "skipped" : item.statusAtScan;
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
    return status === "incoming" || status === "managed";
  }

  /** Whether Refinery may take it from where it lies. */
  isMovable(item: Item): boolean {
    return !this.#skipped.has(item) && isMovableAtScan(item);
  }

  /** These statuses, with more items skipped. One that is skipped already keeps its reason. */
  skipping(items: Iterable<Item>, reasonFor: (item: Item) => SkipReason): Statuses {
    let skipped: Column<SkipReason> | undefined;
    for (const item of items) {
      if (!this.isSkipped(item)) (skipped ??= new Column(this.#skipped)).set(item, reasonFor(item));
    }
    return skipped ? new Statuses(skipped) : this;
  }
}

function isMovableAtScan({ statusAtScan, folder }: Item): boolean {
  if (statusAtScan === "managed") return true;
  return statusAtScan === "incoming" && folder.root.source?.transfer === "move" && folder.archive === undefined;
}

export const AS_SCANNED = new Statuses();
