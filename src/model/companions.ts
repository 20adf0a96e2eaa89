import type { Item } from "./item-table.js";
import { extensionOf, foldText, joinPath, stemOf } from "./paths.js";

/** How a companion's path differs from that of its main file, other than by its tail. */
export interface Head {
  /** The way from the main file's folder to its own, such as "NKSC_PARAM" or "../THMBNL". */
  folder?: string | undefined;
  /** What comes before the stem, such as "._". */
  prefix?: string | undefined;
  /** A piece of the main file's stem, and what the companion has in its place, as IMG_E0001 has for IMG_0001. */
  swap?: [string, string] | undefined;
  /** Its whole name, where the main file refers to it by that. */
  name?: string | undefined;
}

/** How a companion is named after its main file. */
export interface Naming {
  /** What follows the stem of the main file in its name, such as ".xmp" or ".jpg.json". */
  tail: string;
  head?: Head | undefined;
}

/** `undefined` for a head that says nothing, as most do. */
export function plainHead(head: Head): Head | undefined {
  return Object.values(head).some(Boolean) ? head : undefined;
}

/** The naming of a companion's companion, as seen from the main file of both. */
export function chained(outer: Naming, inner: Naming, name: string): Naming {
  const [first = {}, second = {}] = [outer.head, inner.head];
  // A clip named X.MP has no tail, as its extension is part of the stem of X.MP.jpg.
  const tail =
    outer.tail === "" ? inner.tail.replace(/^\.MP(~\d+)?/i, "") : stemOf(`_${outer.tail}`).slice(1) + inner.tail;
  const head = plainHead({
    folder: joinPath(first.folder ?? "", second.folder ?? "") || undefined,
    prefix: (second.prefix ?? "") + (first.prefix ?? "") || undefined,
    swap: second.swap && first.swap ? [first.swap[0], second.swap[1]] : (first.swap ?? second.swap),
    name: (first.name ?? second.name) === undefined ? undefined : name,
  });
  return { tail, head };
}

const SHARED_ENDING =
  /(?<=.)(\.tar\.[^.]+|(\.tar)?\.(zip|7z|rar|gz|bz2|xz|zst)\.(\d{3}|(part)?aa)|\.part\d+\.(rar|exe))$/i;

/** The start of a name that its companions share, and that takes a suffix. It lacks all of `.tar.gz` or `.part1.rar`. */
export function sharedStemOf(name: string): string {
  const ending = SHARED_ENDING.exec(name);
  return ending ? name.slice(0, ending.index) : stemOf(name);
}

/** A tail that repeats its main file's extension, as ".jpg.xmp" and ".db-wal" do, goes along when that changes. */
export function withEnding(tail: string, from: string, to: string, head?: Head): string {
  if (repeatsWholeName({ tail, head }, from)) return to;
  // darktable puts the number of a version before it.
  const at = /^_\d\d(?=\.)/.test(tail) ? "_01".length : 0;
  const end = at + from.length;
  const repeats =
    from !== "" && tail.slice(at, end).toLowerCase() === from.toLowerCase() && /[.-]/.test(tail.charAt(end));
  return repeats ? tail.slice(0, at) + to + tail.slice(end) : tail;
}

/** Whether it ends as its main file does, like "._p.jpg". */
export function repeatsWholeName({ tail, head }: Naming, ending: string): boolean {
  return head?.prefix !== undefined && head.swap === undefined && tail.toLowerCase() === ending.toLowerCase();
}

/** Equal for namings that do one job. Google has named its sidecars in two ways. */
export function placeOf({ tail, head }: Naming): string {
  const start = head ? `${head.folder ?? ""}/${head.prefix ?? ""}/${head.swap?.[1] ?? ""}/` : "";
  return foldText(start + tail).replace(".supplemental-metadata", "");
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

  /** The companion that has the place of one with this naming. */
  at(naming: Naming): Item | undefined {
    if (this.items.length <= FEW) return this.items[this.#places.indexOf(placeOf(naming))];
    this.#index ??= {
      byPlace: new Map(this.#places.map((place, index) => [place, this.items[index] as Item])),
      nextNumbers: new Map(),
    };
    return this.#index.byPlace.get(placeOf(naming));
  }

  /** Gives the tail that it gets, which has a number if its place is taken. */
  add(companion: Item, wanted: Naming): string {
    const tail = this.at(wanted) ? this.#numbered(wanted) : wanted.tail;
    const place = placeOf({ tail, head: wanted.head });
    this.items.push(companion);
    this.#places.push(place);
    this.#index?.byPlace.set(place, companion);
    return tail;
  }

  #numbered({ tail, head }: Naming): string {
    const [start, extension] = [stemOf(`_${tail}`).slice(1), extensionOf(`_${tail}`)];
    const numbered = (number: number): string => `${start}.${number}${extension && "."}${extension}`;
    let number = this.#index?.nextNumbers.get(tail) ?? 2;
    while (this.at({ tail: numbered(number), head })) number++;
    this.#index?.nextNumbers.set(tail, number + 1);
    return numbered(number);
  }
}
