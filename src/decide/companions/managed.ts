import { isPinned, type Origin, originKey } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import type { Inventory } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { stemOf } from "../../model/paths.js";
import type { Relations } from "../../model/relations.js";
import type { Joiner } from "./joiner.js";

/** A name, and each start of it that ends before a dot, the longest first. */
function stemsOf(name: string): string[] {
  return stemOf(name) === name ? [name] : [name, ...stemsOf(stemOf(name))];
}

/** By the origins that have given each its name. One that it only inherited leads to the companions of another file. */
function indexOrigins(mains: readonly Item[], relations: Relations): Map<string, Item> {
  const namingOrigins = (main: Item): Origin[] =>
    relations.originsOf(main).slice(0, 1 + (main.managed?.record.broughtFrom ?? 0));
  const laidOut = mains.filter(({ managed }) => !isPinned(managed));
  return new Map(laidOut.flatMap((main) => namingOrigins(main).map((origin) => [originKey(origin), main] as const)));
}

const isMain = (item: Item, joiner: Joiner): boolean =>
  joiner.statusOf(item) !== "skipped" && !item.managed?.record.companion;

function rejoinWithin(
  items: readonly Item[],
  joiner: Joiner,
  findAnywhere: (origin: string) => Item | undefined,
): void {
  const { relations } = joiner;
  const companions = items.filter(
    ({ statusAtScan, managed }) => (statusAtScan === "managed" || isPinned(managed)) && managed?.record.companion,
  );
  if (companions.length === 0) return;
  const mains = items.filter((item) => isMain(item, joiner));
  const byStem = groupBy(mains, ({ name }) => stemOf(name));
  let byOrigin: Map<string, Item> | undefined;
  for (const companion of companions) {
    const { of = "", tail = "", head, isPart } = companion.managed?.record.companion ?? {};
    const hasOrigin = (main: Item): boolean => relations.originsOf(main).some((origin) => originKey(origin) === of);
    // The origin of a file that was never placed changes with each edit.
    const isUnplaced = ({ managed, name }: Item): boolean => !managed && stemOf(name) + tail === companion.name;
    const named = stemsOf(companion.name).flatMap((stem) => byStem.get(stem) ?? []);
    if (isPinned(companion.managed)) {
      // It cannot follow a file that may still move.
      const main = named.find((each) => isPinned(each.managed) && hasOrigin(each));
      if (main) relations.attach(main, companion, tail);
      continue;
    }
    const main =
      named.find(hasOrigin) ??
      named.find(isUnplaced) ??
      (byOrigin ??= indexOrigins(mains, relations)).get(of) ??
      (head?.folder === undefined ? undefined : findAnywhere(of));
    if (main) relations.attach(main, companion, tail, { head, isPart });
    else joiner.skipped.set(companion, "mainFileGone");
  }
}

/**
 * Joins the managed companions to their main files, as the catalog remembers them.
 * One whose main file the user has moved or deleted stays where it is.
 */
export function rejoinManaged(inventory: Inventory, joiner: Joiner): void {
  let byOrigin: Map<string, Item> | undefined;
  const placedMains = (): Item[] =>
    inventory.catalog.flatMap(({ item }) => (item?.statusAtScan === "managed" && isMain(item, joiner) ? item : []));
  const findAnywhere = (origin: string): Item | undefined =>
    (byOrigin ??= indexOrigins(placedMains(), joiner.relations)).get(origin);
  for (const { items } of inventory.folders) rejoinWithin(items, joiner, findAnywhere);
}
