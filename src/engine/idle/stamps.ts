import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import type { ScannedFolder } from "../../model/item.js";

const numbers = new Float64Array(4);
const words = new Int32Array(numbers.buffer);

const mixedLow = (sum: number, word: number): number => Math.imul(sum ^ (sum >>> 15) ^ word, 0x9e3779b1);
const mixedHigh = (sum: number, word: number): number => Math.imul((sum ^ (sum >>> 13)) + word, 0x85ebca6b);

/** Two sums of 32 bits, of which 53 fit into a number. A call of a native hash for each file would take ten times as long. */
function sumOfNumbers(text: string, start: number): number {
  let low = start;
  let high = text.length;
  for (let index = -words.length; index < text.length; index++) {
    const word = index < 0 ? (words[index + words.length] as number) : text.charCodeAt(index);
    low = mixedLow(low, word);
    high = mixedHigh(high, word);
  }
  return (low >>> 11) * 2 ** 32 + (high >>> 0);
}

/** A number that changes with all that the scan has found of it. Records must not have been matched yet. */
export function stampOf(item: Item): number {
  const { name, type, skippedAtScan, details } = item;
  const text = skippedAtScan || details ? `${name}/${skippedAtScan ?? ""}/${JSON.stringify(details)}` : name;
  numbers[0] = item.size;
  numbers[1] = item.mtime;
  numbers[2] = item.ctime;
  numbers[3] = item.folder.stableInodes ? item.inode : 0;
  return sumOfNumbers(text, type.length);
}

/** That of a folder changes when an entry comes, goes or is renamed, and not when a file in it is written to. */
export function stampOfEntry({ ctime, inode }: Pick<Item, "ctime" | "inode">): number {
  numbers.set([ctime, inode, 0, 0]);
  return sumOfNumbers("", 0);
}

/** The stamps of a scan's items, which can grow by more folders. */
export class Stamps {
  /** By each item's row. */
  byRow = new Float64Array();
  readonly #stamped = new Set<ScannedFolder>();

  /** Gives the folders that it did not have. `rows` is the length of the table of items. */
  add(folders: readonly ScannedFolder[], rows: number): ScannedFolder[] {
    const added = folders.filter((each) => each.unlisted === undefined && !this.#stamped.has(each));
    const earlier = this.byRow;
    const stamps = (this.byRow = new Float64Array(rows));
    stamps.set(earlier);
    for (const item of itemsOf({ folders: added })) stamps[item.id] = stampOf(item);
    for (const each of added) this.#stamped.add(each);
    return added;
  }
}
