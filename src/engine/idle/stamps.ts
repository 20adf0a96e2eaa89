import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import type { ScannedFolder } from "../../model/item.js";

const numbers = new Float64Array(4);
const words = new Int32Array(numbers.buffer);

const mixedLow = (sum: number, word: number): number => Math.imul(sum ^ (sum >>> 15) ^ word, 0x9e3779b1);
const mixedHigh = (sum: number, word: number): number => Math.imul((sum ^ (sum >>> 13)) + word, 0x85ebca6b);

/** Two sums of 32 bits, of which 53 fit into a number. A call of a native hash for each file would take ten times as long. */
function stampOf(item: Item): number {
  const { name, type, skippedAtScan, details } = item;
  const text = skippedAtScan || details ? `${name}/${skippedAtScan ?? ""}/${JSON.stringify(details)}` : name;
  numbers[0] = item.size;
  numbers[1] = item.mtime;
  numbers[2] = item.ctime;
  numbers[3] = item.folder.stableInodes ? item.inode : 0;
  let low = type.length;
  let high = text.length;
  for (let index = -words.length; index < text.length; index++) {
    const word = index < 0 ? (words[index + words.length] as number) : text.charCodeAt(index);
    low = mixedLow(low, word);
    high = mixedHigh(high, word);
  }
  return (low >>> 11) * 2 ** 32 + (high >>> 0);
}

/** By each item's row: a number that changes with all that the scan has found of it. Records must not have been matched yet. */
export function stampsOf(folders: readonly ScannedFolder[], rows: number): Float64Array {
  const stamps = new Float64Array(rows);
  for (const item of itemsOf({ folders })) stamps[item.id] = stampOf(item);
  return stamps;
}
