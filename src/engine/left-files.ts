import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { MOST_EXAMPLES } from "../model/plan.js";

/** The reasons for which a file can be skipped before the planner sees it. */
export const LEFT_BEFORE_PLANNING = ["deleted", "inUse", "tagged"] as const;

export function tallyOf(items: readonly Item[]): { files: number; examples: string[] } {
  return { files: items.length, examples: items.slice(0, MOST_EXAMPLES).map(pathOf) };
}
