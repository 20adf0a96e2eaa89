import { obtain } from "./collections.js";
import { companionsOf, detailsOf, type Item, knownOrigins } from "./item.js";
import { extensionOf, foldText, nameOf, stemOf } from "./paths.js";

/** What follows the stem of its main file in a companion's name, such as ".xmp" or ".jpg.json". */
export function tailOf(companion: Item): string {
  return companion.details?.companionOf?.tail ?? "";
}

/** The extension, with its dot, that a file had when it was found. */
export function endingOf(item: Item): string {
  const name = nameOf(knownOrigins(item)?.[0]?.path ?? item.name);
  return name.slice(stemOf(name).length);
}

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

/** What is known of a list of companions, up to `count`. A list only grows, or is replaced whole. */
interface Places {
  count: number;
  holders: Map<string, Item>;
  nextNumbers: Map<string, number>;
}

/** Up to here a search is quicker than an index. A keeper can inherit thousands. */
const FEW = 8;
const indexes = new WeakMap<readonly Item[], Places>();

function placesOf(main: Item): Places | undefined {
  const companions = companionsOf(main);
  if (companions.length <= FEW) return undefined;
  const places: Places = indexes.get(companions) ?? { count: 0, holders: new Map(), nextNumbers: new Map() };
  for (const companion of companions.slice(places.count))
    obtain(places.holders, placeOf(tailOf(companion)), () => companion);
  places.count = companions.length;
  indexes.set(companions, places);
  return places;
}

/** The companion that `main` already has in the place of one with this tail. */
export function companionAt(main: Item, tail: string): Item | undefined {
  const places = placesOf(main);
  if (places) return places.holders.get(placeOf(tail));
  return companionsOf(main).find((companion) => placeOf(tailOf(companion)) === placeOf(tail));
}

function freeTail(main: Item, tail: string): string {
  if (!companionAt(main, tail)) return tail;
  const [start, extension] = [stemOf(`_${tail}`).slice(1), extensionOf(`_${tail}`)];
  const numbered = (number: number): string => `${start}.${number}${extension && "."}${extension}`;
  const nextNumbers = placesOf(main)?.nextNumbers;
  let number = nextNumbers?.get(tail) ?? 2;
  while (companionAt(main, numbered(number))) number++;
  nextNumbers?.set(tail, number + 1);
  return numbered(number);
}

/** Makes `companion` follow `main`. If its place is taken, its tail gets a number. */
export function attachCompanion(main: Item, companion: Item, tail: string, lent?: true): void {
  detailsOf(companion).companionOf = { main, tail: freeTail(main, tail), lent };
  (detailsOf(main).companions ??= []).push(companion);
}

export function detachCompanion(companion: Item): void {
  const main = companion.details?.companionOf?.main;
  if (main) detailsOf(main).companions = companionsOf(main).filter((other) => other !== companion);
  detailsOf(companion).companionOf = undefined;
}
