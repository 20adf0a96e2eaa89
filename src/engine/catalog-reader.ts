import type { CatalogRecord } from "../model/catalog.js";
import { recordCompactor } from "../model/compact-record.js";
import { UserError } from "../model/errors.js";
import type { Placed } from "../model/inventory.js";
import type { Root } from "../model/item.js";
import { printable } from "../model/paths.js";
import { rootKey } from "../model/plan.js";
import type { Journal } from "../store/journal.js";
import { checksumIn, decodeUnchecked } from "../store/values.js";
import { ScanOutdated } from "./scan-outdated.js";

function byKey(roots: readonly Root[]): Map<string, Root> {
  // A folder that was only a source when its files were placed is known by its path, also once it has a mark.
  const known = new Map(roots.map((root) => [root.path, root]));
  for (const root of roots) {
    const other = known.get(rootKey(root));
    if (other && other !== root) {
      const message = `The targets ${printable(other.path)} and ${printable(root.path)} have the same mark, so one is a copy of the other.`;
      throw new UserError(message, "Delete the .refinery-id of the copy.");
    }
    known.set(rootKey(root), root);
  }
  return known;
}

/** Reads the records of some roots, all at once or a few at a time. Each is read once, and they come oldest first. */
export class CatalogReader {
  readonly #roots: Map<string, Root>;
  readonly #withChecksums: boolean;
  readonly #compact = recordCompactor();
  readonly #some = new Map<number, Placed>();
  #all: Placed[] | undefined;
  #readAt: number | undefined;

  constructor(roots: readonly Root[], withChecksums = false) {
    this.#roots = byKey(roots);
    this.#withChecksums = withChecksums;
  }

  /** Whether it needs the journal for these records, or for all. */
  lacks(ids: ReadonlySet<number> | undefined): boolean {
    return !this.#all && (!ids || [...ids].some((id) => !this.#some.has(id)));
  }

  async all(journal: Journal | undefined): Promise<Placed[]> {
    if (this.#all) return this.#all;
    const all: Placed[] = [];
    await journal?.eachStored((id, stored) => {
      const placed = this.#some.get(id) ?? this.#parse(id, stored);
      if (placed) all.push(placed);
    });
    this.#requireSame(journal);
    return (this.#all = all);
  }

  some(journal: Journal | undefined, ids: ReadonlySet<number>): Placed[] {
    if (this.#all) return this.#all.filter(({ id }) => ids.has(id));
    const mustRead = this.lacks(ids);
    const records = [...Float64Array.from(ids).sort()].flatMap((id) => {
      const placed = this.#some.get(id) ?? this.#parse(id, journal?.stored(id));
      if (placed) this.#some.set(id, placed);
      return placed ?? [];
    });
    if (mustRead) this.#requireSame(journal);
    return records;
  }

  /** From now on, reading throws `ScanOutdated` once anything has been written to the journal. */
  holdTo({ transaction }: Journal): void {
    this.#readAt = transaction;
  }

  #requireSame(journal: Journal | undefined): void {
    // Records that are newer than a scan would take the files that a run has moved since for files moved by hand.
    if (this.#readAt !== undefined && journal?.transaction !== this.#readAt) throw new ScanOutdated();
  }

  #parse(id: number, stored: string | undefined): Placed | undefined {
    if (stored === undefined) return undefined;
    const parsed = decodeUnchecked(stored) as CatalogRecord;
    const root = this.#roots.get(parsed.root);
    if (!root) return undefined;
    const [record, item, edited] = [this.#compact(parsed), undefined, false];
    return this.#withChecksums
      ? { id, record, root, item, edited, checksum: checksumIn(stored) }
      : { id, record, root, item, edited };
  }
}
