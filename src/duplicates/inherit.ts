import { gainCarried } from "../model/carried.js";
import { originKey } from "../model/catalog.js";
import { attachCompanion, companionAt, endingOf, tailOf, withEnding } from "../model/companions.js";
import type { Duplicate, Duplicates } from "../model/duplicates.js";
import { carriedBy, companionsOf, detailsOf, isMovable, type Item, knownOrigins, originsOf } from "../model/item.js";

/** Passes on what the losers knew. Says whether the keeper's facts changed by it. */
export function inheritFacts(keeper: Item, losers: readonly Item[], recordsOrigins: boolean): boolean {
  const changed = gainCarried(
    keeper,
    losers.flatMap((loser) => carriedBy(loser) ?? []),
  );
  if (recordsOrigins || changed) {
    const all = new Map(
      [...originsOf(keeper), ...losers.flatMap(originsOf)].map((origin) => [originKey(origin), origin]),
    );
    if (all.size > (knownOrigins(keeper)?.length ?? 1)) detailsOf(keeper).origins = [...all.values()];
  }
  return changed;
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
  const sameAs = (companion: Item): Item | undefined =>
    companion.content === 0 ? undefined : companionsOf(keeper).find((other) => other.content === companion.content);
  if (!keeperCanTake && duplicate.mode !== "redirect" && !own.every(sameAs)) duplicate.mode = "skip";
  const isRetired = duplicate.mode !== "skip" && duplicate.mode !== "redirect" && isMovable(loser);
  const remaining: Item[] = [];
  for (const companion of own) {
    const twin = sameAs(companion);
    const tail = withEnding(tailOf(companion), endingOf(loser), endingOf(keeper));
    const isTaken = companionAt(keeper, tail) !== undefined;
    if (twin && isRetired) {
      duplicates.losers.set(companion, { keeper: twin, why: duplicate.why, mode: "trash" });
      remaining.push(companion);
    } else if (keeperCanTake && !twin && (isRetired || !isTaken) && !duplicates.deleted.has(companion)) {
      attachCompanion(keeper, companion, tail, duplicate.mode === "skip" ? true : undefined);
    } else {
      remaining.push(companion);
    }
  }
  detailsOf(loser).companions = remaining;
}
