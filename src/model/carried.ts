import type { Carried } from "./catalog.js";

export function union(a: string[] | undefined, b: string[] | undefined): string[] | undefined {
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

/** What an item has once it has gained what its other copies knew; `undefined` if that is nothing new. */
export function withGains(own: Carried | undefined, others: readonly Carried[]): Carried | undefined {
  if (others.length === 0) return undefined;
  const merged = others.reduce(mergeCarried, own ?? {});
  return canonical(merged) === canonical(own) ? undefined : merged;
}
