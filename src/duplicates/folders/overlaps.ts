import { addTo } from "../../model/collections.js";
import { type FolderOverlap, NEARLY_THE_SAME } from "../../model/duplicates.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import type { Contents } from "../contents.js";
import { type Branch, contentKey, isInside, itemsIn } from "./tree.js";

/** A file that thousands of folders hold, such as a licence, says little, and votes only for a few. */
const MOST_VOTES = 16;
const MOST_MEASURED = 3;

interface Measure {
  part: Branch;
  whole: Branch;
  bytes: number;
  files: number;
  missing: string[];
}

const shareOf = ({ part, bytes }: Measure): number => bytes / part.bytes;
const isMostOf = (part: Branch, bytes: number, files: number): boolean =>
  bytes > 0 && (bytes >= NEARLY_THE_SAME * part.bytes || files >= NEARLY_THE_SAME * part.files);
const betterFirst = (a: Measure, b: Measure): number =>
  Math.sign(a.missing.length) - Math.sign(b.missing.length) || shareOf(b) - shareOf(a);

/** The place of the first of `sorted` that is not before `first`. */
function search(sorted: readonly Branch[], first: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle]?.first ?? 0) < first) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finds folders of which another holds all or most, under whatever names. */
export class Overlaps {
  readonly #branches: readonly Branch[];
  readonly #contents: Contents;
  readonly #isListed: (branch: Branch) => boolean;
  /** For each content, the folders in which it lies, in order. */
  readonly #holders = new Map<number | string, Branch[]>();
  /** Marks the folders that were reported as a part of another. They vouch for nothing, so no two reports rest on each other. */
  readonly #isPart: Uint8Array;

  constructor(branches: readonly Branch[], contents: Contents, isListed: (branch: Branch) => boolean) {
    this.#branches = branches;
    this.#contents = contents;
    this.#isListed = isListed;
    this.#isPart = new Uint8Array(branches.length);
    for (const branch of branches) {
      for (const item of branch.items) {
        const key = contentKey(item, contents);
        if (key !== undefined) addTo(this.#holders, key, branch);
      }
    }
  }

  isPart(branch: Branch): boolean {
    return this.#isPart[branch.first] === 1;
  }

  /** `isKnown` says whether a group of identical folders tells the same already. */
  find(branch: Branch, isKnown: (part: Branch, whole: Branch) => boolean): FolderOverlap | undefined {
    const isWrapper = branch.items.length + branch.opaque.length === 0 && branch.branches.length === 1;
    if (isWrapper || this.isPart(branch) || !isMostOf(branch, branch.copiedBytes, branch.copiedFiles)) return undefined;
    const [there] = this.#candidates(branch)
      .map((whole) => this.#measure(branch, whole))
      .filter(({ bytes, files }) => isMostOf(branch, bytes, files))
      .sort(betterFirst);
    if (!there) return undefined;
    const isComparable = there.whole.files <= 4 * branch.files + 100;
    const back = isComparable ? this.#measure(there.whole, branch) : undefined;
    const [best, other] = back && betterFirst(back, there) < 0 ? [back, there] : [there, back];
    const { part, whole, bytes, files, missing } = best;
    if (isKnown(part, whole)) return undefined;
    this.#isPart.fill(1, part.first, part.last + 1);
    return {
      folder: part.path,
      other: whole.path,
      contained: missing.length === 0,
      share: shareOf(best),
      sharedBytes: bytes,
      sharedFiles: files,
      onlyInFolder: missing.sort(),
      onlyInOther: other?.missing.sort(),
    };
  }

  /** Each file votes for the folders around its copies. Of folders with equal votes, the innermost comes first. */
  #candidates(part: Branch): Branch[] {
    const votes = new Map<Branch, { weight: number; voter: Item | undefined }>();
    for (const item of itemsIn(this.#branches, part)) {
      const holders = this.#holders.get(this.#contents.of(item) ?? 0) ?? [];
      const [before, after] = [search(holders, part.first), search(holders, part.last + 1)];
      for (const holder of [
        ...holders.slice(Math.max(0, before - MOST_VOTES), before),
        ...holders.slice(after, after + MOST_VOTES),
      ]) {
        if (this.isPart(holder)) continue;
        for (let around: Branch | undefined = holder; around && !isInside(part, around); around = around.parent) {
          const { weight, voter } = votes.get(around) ?? { weight: 0 };
          if (voter === item) break;
          votes.set(around, { weight: weight + item.size / part.bytes + 1 / part.files, voter: item });
        }
      }
    }
    return [...votes]
      .filter(([whole]) => this.#isListed(whole))
      .sort(
        ([a, ofA], [b, ofB]) => ofB.weight - ofA.weight || a.last - a.first - (b.last - b.first) || a.first - b.first,
      )
      .slice(0, MOST_MEASURED)
      .map(([whole]) => whole);
  }

  #holds(whole: Branch, item: Item): boolean {
    const holders = this.#holders.get(contentKey(item, this.#contents) ?? 0) ?? [];
    for (
      let place = search(holders, whole.first), holder;
      (holder = holders[place]) && isInside(holder, whole);
      place++
    )
      if (!this.isPart(holder)) return true;
    return false;
  }

  #measure(part: Branch, whole: Branch): Measure {
    const missing = this.#branches.slice(part.first, part.last + 1).flatMap(({ opaque }) => opaque);
    let bytes = 0;
    for (const item of itemsIn(this.#branches, part)) {
      if (!this.#holds(whole, item)) missing.push(pathOf(item));
      else if (item.type === "file") bytes += item.size;
    }
    return { part, whole, bytes, files: part.files - missing.length, missing };
  }
}
