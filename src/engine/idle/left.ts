import { addTo } from "../../model/collections.js";
import { type Inventory, itemsOf, type Listed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { compareText } from "../../model/paths.js";
import { type LeftAlone, MOST_EXAMPLES } from "../../model/plan.js";
import { protectedPaths } from "../../planner/protection.js";
import type { DecidedPlan } from "../plan.js";
import { LASTING_REASONS, Mark } from "./last-plan.js";
import type { Selection } from "./selection.js";

export function inOrderOfScan({ roots }: Pick<Inventory, "roots">): (a: Item, b: Item) => number {
  return ({ folder: a, name }, { folder: b, name: other }) =>
    a === b ? compareText(name, other) : roots.indexOf(a.root) - roots.indexOf(b.root) || compareText(a.path, b.path);
}

export function tallyOf(items: readonly Item[]): { files: number; examples: string[] } {
  return { files: items.length, examples: items.slice(0, MOST_EXAMPLES).map(pathOf) };
}

/** Adds to a plan what it would have said of the idle files. `all` is the whole scan. */
export function withIdleFiles<Plan extends DecidedPlan>(plan: Plan, all: Listed, selection: Selection): Plan {
  const { decisions, header } = plan;
  const idle = new Map<keyof LeftAlone, Item[]>();
  for (const item of itemsOf(all)) {
    const mark = selection.last.fileMarks[selection.rowOf(item) ?? 0] as number;
    const reason = mark < Mark.left || selection.has(item) ? undefined : LASTING_REASONS[mark - Mark.left];
    if (reason) addTo(idle, reason, item);
  }
  const [leftItems, left] = [new Map(plan.leftItems), { ...header.left }];
  for (const [reason, items] of idle) {
    const both = items.concat(leftItems.get(reason) ?? []).sort(inOrderOfScan(decisions.inventory));
    leftItems.set(reason, both);
    left[reason] = tallyOf(both);
  }
  // A folder stands for its protected files only if it holds no others.
  const inventory = { ...decisions.inventory, ...all };
  const paths = header.protected.length === 0 ? [] : protectedPaths({ ...decisions, inventory });
  return { ...plan, leftItems, header: { ...header, left, protected: paths } };
}
