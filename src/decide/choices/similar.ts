import type { SimilarGroup } from "../../duplicates/similar/find.js";
import type { Shot } from "../../duplicates/similar/shots.js";
import { type Chosen, isChosenCopy } from "../../model/choices.js";
import type { Relations } from "../../model/relations.js";

/**
 * The groups as the user's choices leave them: one that is to be kept whole is no group, and a file that was chosen to
 * be kept, or given a place, loses to no other.
 */
export function withoutSpared(groups: readonly SimilarGroup[], { chosen }: Relations): SimilarGroup[] {
  const has = ({ copies }: Shot, test: (chosen: Chosen | undefined) => boolean): boolean =>
    copies.some((item) => test(chosen.get(item)));
  const isKeptWhole = (shot: Shot): boolean => has(shot, (each) => each?.keepAll === true);
  return groups
    .filter(({ keeper, others }) => !isKeptWhole(keeper) && !others.some(({ shot }) => isKeptWhole(shot)))
    .map((group) => ({ ...group, others: group.others.filter(({ shot }) => !has(shot, isChosenCopy)) }))
    .filter(({ others }) => others.length > 0);
}
