import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { compareText } from "../model/paths.js";
import { MOST_EXAMPLES } from "../model/plan.js";

/** The reasons for which a file can be skipped before the planner sees it. */
export const LEFT_BEFORE_PLANNING = ["deleted", "inUse", "tagged"] as const;

export function inOrderOfScan({ roots }: Pick<Inventory, "roots">): (a: Item, b: Item) => number {
  return ({ folder: a, name }, { folder: b, name: other }) =>
    a === b ? compareText(name, other) : roots.indexOf(a.root) - roots.indexOf(b.root) || compareText(a.path, b.path);
}

export function tallyOf(items: readonly Item[]): { files: number; examples: string[] } {
  return { files: items.length, examples: items.slice(0, MOST_EXAMPLES).map(pathOf) };
}
