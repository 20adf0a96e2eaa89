import type { Carried } from "./catalog.js";
import { carriedBy, detailsOf, type Item } from "./item.js";

function union(a: string[] | undefined, b: string[] | undefined): string[] | undefined {
  return a && b ? [...new Set([...a, ...b])].sort() : (a ?? b);
}

/** Its own values stand. Albums and people add up, and one copy's being a favorite is enough. */
function mergeCarried(own: Carried, other: Carried): Carried {
  const favorite = own.favorite === true || other.favorite;
  const merged = { ...other, ...own, albums: union(own.albums, other.albums), people: union(own.people, other.people) };
  return { ...merged, favorite: favorite ?? own.favorite, trashed: own.trashed, stem: own.stem };
}

const canonical = (carried: Carried | undefined): string =>
  JSON.stringify(
    Object.entries(carried ?? {})
      .filter(([, value]) => value !== undefined)
      .sort(),
  );

/** Adds what other copies of an item knew. Says whether its facts changed by it. */
export function gainCarried(item: Item, others: readonly Carried[]): boolean {
  if (others.length === 0) return false;
  const before = carriedBy(item);
  const carried = others.reduce(mergeCarried, before ?? {});
  const changed = canonical(carried) !== canonical(before);
  if (changed) detailsOf(item).carried = carried;
  return changed;
}
