import { groupBy } from "../model/collections.js";
import type { Duplicates } from "../model/duplicates.js";
import type { Item } from "../model/item.js";
import type { Clash } from "../planner/clashes.js";
import { planChanges, type Planned } from "../planner/planner.js";
import type { Survey } from "./survey.js";

type Rulings = Map<Item, "rename" | "skip" | "overwrite">;

/** Where several files want one path, each meets the winner of those before it. */
async function decideClashes(clashes: readonly Clash[], { referee }: Survey, rulings: Rulings): Promise<void> {
  let queues = [...groupBy(clashes, ({ path }) => path).values()];
  while (queues.length > 0) {
    const round = queues.flatMap((queue) => queue.splice(0, 1));
    const disputes = round.map(({ holder, item, path }) => ({ items: [holder, item], place: path }));
    const outcomes = await referee.decide("conflict", disputes);
    for (const [index, { item, holder, isPlanned }] of round.entries()) {
      const outcome = outcomes[index];
      if (outcome !== item) {
        rulings.set(item, typeof outcome === "string" ? "rename" : "skip");
        continue;
      }
      rulings.set(item, isPlanned ? (rulings.get(holder) ?? "rename") : "overwrite");
      if (isPlanned) rulings.set(holder, "skip");
      for (const next of queues[index] ?? []) Object.assign(next, { holder: item, isPlanned: true });
    }
    queues = queues.filter((queue) => queue.length > 0);
  }
}

/** Plans, and plans again with the answers for as long as `conflicts: ask` raises new questions. */
export async function planWithAnswers(survey: Survey, duplicates: Duplicates): Promise<Planned> {
  const rulings: Rulings = new Map();
  for (;;) {
    const planned = planChanges(survey.settings, survey.inventory, duplicates, rulings);
    if (planned.clashes.length === 0) return planned;
    await decideClashes(planned.clashes, survey, rulings);
  }
}
