import { type Carried, originKey } from "../model/catalog.js";
import type { Duplicate, Duplicates } from "../model/duplicates.js";
import { carriedBy, companionsOf, detailsOf, isMovable, type Item, knownOrigins, originsOf } from "../model/item.js";
import { extensionOf, foldText, stemOf } from "../model/paths.js";

function union(a: string[] | undefined, b: string[] | undefined): string[] | undefined {
  return a && b ? [...new Set([...a, ...b])].sort() : (a ?? b);
}

/** The keeper's own values stand. Albums and people add up, and one copy's being a favorite is enough. */
function mergeCarried(own: Carried, other: Carried): Carried {
  const favorite = own.favorite === true || other.favorite;
  const merged = { ...other, ...own, albums: union(own.albums, other.albums), people: union(own.people, other.people) };
  return { ...merged, favorite: favorite ?? own.favorite, trashed: own.trashed };
}

const canonical = (carried: Carried | undefined): string =>
  JSON.stringify(
    Object.entries(carried ?? {})
      .filter(([, value]) => value !== undefined)
      .sort(),
  );

/** Passes on what the losers knew. Says whether the keeper's facts changed by it. */
export function inheritFacts(keeper: Item, losers: readonly Item[], recordsOrigins: boolean): boolean {
  const before = carriedBy(keeper);
  const carried = losers.flatMap((loser) => carriedBy(loser) ?? []).reduce(mergeCarried, before ?? {});
  const changed = (before !== undefined || losers.some(carriedBy)) && canonical(carried) !== canonical(before);
  if (changed) detailsOf(keeper).carried = carried;
  if (recordsOrigins || changed) {
    const all = new Map(
      [...originsOf(keeper), ...losers.flatMap(originsOf)].map((origin) => [originKey(origin), origin]),
    );
    if (all.size > (knownOrigins(keeper)?.length ?? 1)) detailsOf(keeper).origins = [...all.values()];
  }
  return changed;
}

function tailOf(companion: Item): string {
  return companion.details?.companionOf?.tail ?? "";
}

function freeTail(tail: string, taken: ReadonlyMap<string, Item>): string {
  const ending = `.${extensionOf(`_${tail}`)}`;
  const start = stemOf(`_${tail}`).slice(1);
  for (let number = 2; ; number++)
    if (!taken.has(foldText(`${start}.${number}${ending}`))) return `${start}.${number}${ending}`;
}

/**
 * Gives the keeper the companions that it lacks. Where the loser goes, its other companions go too if the keeper
 * has the same, and else to the keeper under a numbered name, so that no sidecar's content is lost.
 */
export function inheritCompanions(
  loser: Item,
  duplicate: Duplicate,
  keeperCanTake: boolean,
  duplicates: Duplicates,
): void {
  const { keeper } = duplicate;
  const own = companionsOf(loser).filter(
    (companion) => companion.standing === "incoming" || companion.standing === "managed",
  );
  if (own.length === 0) return;
  const held = new Map(companionsOf(keeper).map((companion) => [foldText(tailOf(companion)), companion]));
  const sameAs = (companion: Item): Item | undefined =>
    [...held.values()].find((other) => companion.content !== 0 && other.content === companion.content);
  if (!keeperCanTake && duplicate.mode !== "redirect" && !own.every(sameAs)) duplicate.mode = "skip";
  const isRetired = duplicate.mode !== "skip" && duplicate.mode !== "redirect" && isMovable(loser);
  const remaining: Item[] = [];
  for (const companion of own) {
    const twin = sameAs(companion);
    const isTaken = held.has(foldText(tailOf(companion)));
    if (twin && isRetired) {
      duplicates.losers.set(companion, { keeper: twin, why: duplicate.why, mode: "trash" });
      remaining.push(companion);
    } else if (keeperCanTake && !twin && (isRetired || !isTaken) && !duplicates.deleted.has(companion)) {
      const tail = isTaken ? freeTail(tailOf(companion), held) : tailOf(companion);
      detailsOf(companion).companionOf = { main: keeper, tail, lent: duplicate.mode === "skip" ? true : undefined };
      (detailsOf(keeper).companions ??= []).push(companion);
      held.set(foldText(tail), companion);
    } else {
      remaining.push(companion);
    }
  }
  detailsOf(loser).companions = remaining;
}
