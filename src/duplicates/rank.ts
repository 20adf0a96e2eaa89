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

interface Contender {
  item: Item;
  subject: Subject;
  score: number;
}

function narrow(field: Contender[], criterion: KeepCriterion, lostBy: Ranking["lostBy"]): Contender[] {
  let [best, worst] = [-Infinity, Infinity];
  for (const entry of field) {
    entry.score = criterion.score(entry.subject);
    best = Math.max(best, entry.score);
    worst = Math.min(worst, entry.score);
  }
  if (best === worst) return field;
  for (const { item, score } of field) if (score < best) lostBy.set(item, criterion);
  return field.filter(({ score }) => score === best);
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
  let field: Contender[] = [];
  for (const item of items) if (!liesInTrash(item)) field.push({ item, subject: subjectOf(item), score: 0 });
  if (field.length === 0) field = items.map((item) => ({ item, subject: subjectOf(item), score: 0 }));
  for (let turn = 0; turn < criteria.length && field.length > 1; turn++)
    field = narrow(field, criteria[turn] as KeepCriterion, lostBy);
  const { item: winner } = field.reduce((first, entry) => (pathOf(entry.item) < pathOf(first.item) ? entry : first));
  return { winner, lostBy };
}
