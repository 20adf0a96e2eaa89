import type { Item } from "./item-table.js";
import { extensionOf, foldText, stemOf } from "./paths.js";

/** A tail that repeats its main file's extension, as ".jpg.xmp" and ".db-wal" do, goes along when that changes. */
export function withEnding(tail: string, from: string, to: string): string {
  const repeats =
    from !== "" && tail.toLowerCase().startsWith(from.toLowerCase()) && /[.-]/.test(tail.charAt(from.length));
  return repeats ? to + tail.slice(from.length) : tail;
}

/** Equal for tails that do one job. Google has named its sidecars in two ways. */
function placeOf(tail: string): string {
  return foldText(tail).replace(".supplemental-metadata", "");
}

/** Up to here a search is quicker than an index. A keeper can inherit thousands. */
const FEW = 8;

/** The companions of one main file. No two of them have the same place. */
export class CompanionList {
  readonly items: Item[];
  readonly #places: string[];
  #index: { byPlace: Map<string, Item>; nextNumbers: Map<string, number> } | undefined;

  /** Starts with those of `other` that are to be kept. */
  constructor(other?: CompanionList, keeps: (companion: Item) => boolean = () => true) {
    this.items = other?.items.filter(keeps) ?? [];
    this.#places = other ? other.#places.filter((_, index) => keeps(other.items[index] as Item)) : [];
  }

  /** The companion that has the place of one with this tail. */
  at(tail: string): Item | undefined {
    if (this.items.length <= FEW) return this.items[this.#places.indexOf(placeOf(tail))];
    this.#index ??= {
      byPlace: new Map(this.#places.map((place, index) => [place, this.items[index] as Item])),
      nextNumbers: new Map(),
    };
    return this.#index.byPlace.get(placeOf(tail));
  }

  /** Gives the tail that it gets, which has a number if its place is taken. */
  add(companion: Item, wanted: string): string {
    const tail = this.at(wanted) ? this.#numbered(wanted) : wanted;
    this.items.push(companion);
    this.#places.push(placeOf(tail));
    this.#index?.byPlace.set(placeOf(tail), companion);
    return tail;
  }

  #numbered(tail: string): string {
    const [start, extension] = [stemOf(`_${tail}`).slice(1), extensionOf(`_${tail}`)];
    const numbered = (number: number): string => `${start}.${number}${extension && "."}${extension}`;
    let number = this.#index?.nextNumbers.get(tail) ?? 2;
    while (this.at(numbered(number))) number++;
    this.#index?.nextNumbers.set(tail, number + 1);
    return numbered(number);
  }
}
