import type { Subject } from "../facts/table.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import type { KeepCriterion } from "../rules/rule.js";
import { liesInTrash } from "./trash-cans.js";

export interface Ranking {
  winner: Item;
  /** The criterion by which each other item lost. One that is missing here lost by its path. */
  lostBy: Map<Item, KeepCriterion>;
}

/** Narrows the field criterion by criterion, so that facts are read only for files that are still in the running.
 * A copy in some trash wins only among its like. */
export function rank(
  items: readonly Item[],
  criteria: readonly KeepCriterion[],
  subjectOf: (item: Item) => Subject,
): Ranking {
  const lostBy = new Map<Item, KeepCriterion>();
  if (items.length === 1) return { winner: items[0] as Item, lostBy };
  const live = items.filter((item) => !liesInTrash(item));
  let field = (live.length > 0 ? live : items).map((item) => ({ item, subject: subjectOf(item), score: 0 }));
  for (const criterion of criteria) {
    if (field.length < 2) break;
    let best = -Infinity;
    for (const entry of field) best = Math.max(best, (entry.score = criterion.score(entry.subject)));
    for (const { item, score } of field) if (score < best) lostBy.set(item, criterion);
    field = field.filter(({ score }) => score === best);
  }
  const { item: winner } = field.reduce((first, entry) => (pathOf(entry.item) < pathOf(first.item) ? entry : first));
  return { winner, lostBy };
}
