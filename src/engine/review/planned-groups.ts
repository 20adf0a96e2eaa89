import { type Origin, originKey } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import { joinPath } from "../../model/paths.js";
import type { PlanRoot } from "../../model/plan.js";
import { goesToTrash, keeperOf, sourceOf } from "../../operations/effects.js";
import type { Locator, Step } from "./locate.js";

/** What a file lost to, and why. The reason is empty where nothing recorded it. */
export interface Loss {
  keeper: Item;
  lostBy: string;
  isExact: boolean;
}

/** The reason of a duplicate's operation, with the keeper's name and what decided. Remarks can follow it. */
const LOSS = /^(duplicate of|similar to) (.*) \(([^()]*)\)(?:; |$)/s;

/** Reads the groups of duplicates from the operations of a plan or a run, whatever the config says by now. */
export class PlannedGroups {
  /** Each with the path of its keeper. */
  readonly #trashed: [Item, keeper: string, Omit<Loss, "keeper">][] = [];
  readonly #locator: Locator;
  readonly #kept: [Item, Step][] = [];
  /** The keeper that has inherited each origin. */
  readonly #keepers = new Map<string, Item>();
  /** The inherited origins of the files that these operations bring in. */
  readonly #inherited: [Origin, Loss][] = [];
  /** The origins of the files that have operations of their own. */
  readonly #handled = new Set<string>();

  constructor(locator: Locator) {
    this.#locator = locator;
  }

  /** Call it for the operations in their order, each with the file that it is about. */
  add(step: Step, item: Item): void {
    const keeper = goesToTrash(step) ? keeperOf(step) : undefined;
    if (keeper && !step.reason.startsWith("companion of ")) {
      const lostBy = LOSS.exec(step.reason)?.[3] ?? "";
      this.#trashed.push([item, keeper.path, { lostBy, isExact: keeper.similar === undefined }]);
    }
    const from = sourceOf(step);
    if (from !== undefined && goesToTrash(step)) this.#handled.add(from);
    const { role, origins = [] } = step.record ?? {};
    if (role === "redirected" || role === "link") {
      if (LOSS.test(step.reason)) this.#kept.push([item, step]);
    } else if (role !== "view" && origins.length > 1) {
      for (const origin of origins) this.#keepers.set(originKey(origin), item);
      for (const origin of step.id === undefined ? origins.slice(1) : [])
        this.#inherited.push([origin, { keeper: item, lostBy: "", isExact: origin.size === origins[0]?.size }]);
    }
  }

  /** The duplicates that are trashed. Looking for a keeper takes time, so those that `isKnown` are left out. */
  trashed(isKnown?: (item: Item) => boolean): Map<Item, Loss> {
    const open = this.#trashed.filter(([item]) => !isKnown?.(item));
    return new Map(open.map(([item, keeper, loss]) => [item, { ...loss, keeper: this.#locator.at(keeper) }]));
  }

  /** Each duplicate: those that are trashed, redirected or linked, and those that stay in their sources. */
  losses(roots: readonly PlanRoot[]): Map<Item, Loss> {
    const losses = this.trashed();
    const handled = new Set(this.#handled);
    for (const [item, step] of this.#kept) {
      const [, relation, name = "", lostBy = ""] = LOSS.exec(step.reason) ?? [];
      const [origin] = step.record?.origins ?? [];
      const path = origin && placeOf(origin, roots);
      if (!origin || path === undefined) continue;
      // A link that replaces a file has been counted with that.
      const isCounted = handled.has(path) || (step.record?.role === "link" && step.id !== undefined);
      handled.add(path);
      const loss = { lostBy, isExact: relation === "duplicate of" };
      // A link's operation is about its keeper, from which it is made.
      if (step.record?.role === "link") {
        if (!isCounted) losses.set(this.#locator.at(path, origin.size), { ...loss, keeper: item });
        continue;
      }
      const keeper = this.#keepers.get(originKey(origin)) ?? this.#locator.keeperNamed(name, item, loss.isExact);
      losses.set(item, { ...loss, keeper });
    }
    for (const [origin, loss] of this.#inherited) {
      const path = placeOf(origin, roots);
      if (path !== undefined && !handled.has(path)) losses.set(this.#locator.at(path, origin.size), loss);
    }
    return losses;
  }
}

function placeOf({ root, source, path }: Origin, roots: readonly PlanRoot[]): string | undefined {
  const folder = root ?? roots.find((each) => each.source === source)?.path;
  return folder === undefined ? undefined : joinPath(folder, path);
}
