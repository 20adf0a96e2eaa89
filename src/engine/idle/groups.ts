import type { Decisions } from "../../decide/decisions.js";
import type { Reader } from "../../facts/reader.js";
import { type Fingerprint, fingerprintInKey } from "../../model/catalog.js";
import { Column } from "../../model/column.js";
import { itemAt, type Placed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { NumberList } from "../../model/number-list.js";
import { joinPath } from "../../model/paths.js";
import { keyOfDigest } from "./last-plan.js";

/** A name up to its first dot. */
function startOf(name: string): string {
  const dot = name.indexOf(".", 1);
  return dot < 0 ? name : name.slice(0, dot);
}

const keyOfOrigin = ({ size, mtime }: Fingerprint): number =>
  (Math.imul(size, 0x9e3779b1) ^ mtime ^ (mtime / 2 ** 32)) >>> 0;

/** The files and records of a plan, in groups whose fates can depend on each other. */
export class Groups {
  /** A forest of the items' rows, and after them of the records' places in the catalog. */
  readonly #parents: Int32Array;
  readonly #rows: number;
  /** Each is a key and a node in one number. Sorting them takes a fraction of the memory of a map. */
  readonly #keyed = new NumberList();

  constructor(decisions: Decisions, reader: Reader) {
    const { catalog } = decisions.inventory;
    this.#rows = reader.table.length;
    this.#parents = new Int32Array(this.#rows + catalog.length).map((_, node) => node);
    const nodes = new Column<number>();
    for (const [index, placed] of catalog.entries()) {
      nodes.set(placed, this.#rows + index);
      this.#joinRecord(placed, this.#rows + index, decisions);
    }
    for (const { items } of decisions.inventory.folders) {
      for (const [index, item] of items.entries()) {
        const [record, before] = [decisions.imported.records.get(item), items[index - 1]];
        if (record) this.#join(item.id, nodes.get(record) ?? item.id);
        this.#join(item.id, decisions.relations.mainOf(item).id);
        // A file can be no companion of its namesake just because of a third.
        if (before && startOf(before.name) === startOf(item.name)) this.#join(item.id, before.id);
      }
    }
    for (const set of decisions.contents.sets) for (const item of set) this.#join(item.id, set[0]?.id ?? item.id);
    for (const [item, { keeper }] of decisions.duplicates.losers) this.#join(item.id, keeper.id);
    for (const item of decisions.duplicates.deleted) this.#joinByDigest(item.id, reader.known(item, "sha256"));
    this.#joinKeyed();
  }

  /** Each group has a number below this. */
  get limit(): number {
    return this.#parents.length;
  }

  ofItem({ id }: Item): number {
    return this.#top(id);
  }

  /** By its place in the inventory's catalog. */
  ofRecord(index: number): number {
    return this.#top(this.#rows + index);
  }

  #joinRecord({ record, root, item, linked }: Placed, node: number, { inventory }: Decisions): void {
    for (const file of [item ?? itemAt(inventory, joinPath(root.path, record.path)), linked])
      if (file) this.#join(node, file.id);
    if (record.size > 0) this.#joinByDigest(node, record.sha256);
    this.#joinByDigest(node, record.original?.sha256);
    for (const origin of record.origins) this.#joinByKey(node, keyOfOrigin(origin));
    if (record.companion) this.#joinByKey(node, keyOfOrigin(fingerprintInKey(record.companion.of)));
  }

  #joinByDigest(node: number, sha256: string | undefined): void {
    if (sha256 !== undefined) this.#joinByKey(node, keyOfDigest(sha256));
  }

  #joinByKey(node: number, key: number): void {
    const keys = Math.floor(Number.MAX_SAFE_INTEGER / this.limit);
    this.#keyed.push((key % keys) * this.limit + node);
  }

  #joinKeyed(): void {
    let [lastKey, lastNode] = [-1, 0];
    for (const both of this.#keyed.numbers.sort()) {
      const node = both % this.limit;
      if (both - node === lastKey) this.#join(node, lastNode);
      lastKey = both - node;
      lastNode = node;
    }
  }

  #join(a: number, b: number): void {
    if (a !== b) this.#parents[this.#top(a)] = this.#top(b);
  }

  #top(node: number): number {
    const parents = this.#parents;
    let at = node;
    while (parents[at] !== at) at = parents[at] = parents[parents[at] as number] as number;
    return at;
  }
}
