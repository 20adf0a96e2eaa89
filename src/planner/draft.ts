import type { Settings } from "../config/settings.js";
import type { Decisions } from "../decide/decisions.js";
import { addTo } from "../model/collections.js";
import { Column } from "../model/column.js";
import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentPath, pathOf, standsForFile } from "../model/item.js";
import { type LeftAlone, noteLeft } from "../model/plan.js";
import type { Notice } from "../model/progress.js";
import type { Operation } from "../operations/operation.js";
import type { Placement, Removal, Task } from "./tasks.js";

/** What the planner has decided so far. */
export class Draft {
  readonly settings: Settings;
  readonly inventory: Inventory;
  readonly decisions: Decisions;
  /** Files to place. */
  readonly placements: Placement[] = [];
  readonly removals: Removal[] = [];
  /** Links and views, which are made from files once those are in place. */
  readonly derived: Placement[] = [];
  /** The operations that give users' own symlinks new texts, in one set for each. */
  relinks: Operation[][] = [];
  /** The files that get tags written into them, and the sets of operations for those in place and for new sidecars. */
  readonly rewritten = new Set<Item>();
  readonly tagOperations: (() => Operation[])[] = [];
  /** What becomes of each item for which anything is planned. */
  readonly tasks = new Column<Task>();
  readonly left: LeftAlone = {};
  readonly leftItems = new Map<keyof LeftAlone, Item[]>();
  readonly notices: Notice[] = [];

  constructor(decisions: Decisions) {
    this.settings = decisions.settings;
    this.inventory = decisions.inventory;
    this.decisions = decisions;
  }

  leave(item: Item, reason: keyof LeftAlone): void {
    noteLeft(this.left, reason, pathOf(item));
    addTo(this.leftItems, reason, item);
  }

  remove(removal: Removal): Removal {
    this.removals.push(removal);
    for (const each of [removal, ...(removal.companions ?? [])]) this.tasks.set(each.item, each);
    return removal;
  }

  /** Where an item's content can be read once the whole plan is done; `undefined` if nowhere. */
  finalPath(item: Item): string | undefined {
    const task = this.tasks.get(item);
    if (task?.kind === "removal") return task.duplicate && this.finalPath(task.duplicate.keeper);
    if (task?.to !== undefined && task.transfer !== "symlink" && !standsForFile(item)) return task.to;
    return item.folder.archive === undefined ? contentPath(item) : undefined;
  }
}
