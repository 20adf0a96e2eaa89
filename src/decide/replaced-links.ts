import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { type Relations, RelationsDraft } from "../model/relations.js";
import { AS_SCANNED } from "../model/statuses.js";

/** Finds the files that were placed as symlinks, and whose source has since got `transfer: move`. Gives each one's link. */
export function findReplacedLinks({ catalog }: Inventory): Map<Item, Item> {
  const links = new Map<Item, Item>();
  for (const { item, linked } of catalog) {
    if (item && linked?.statusAtScan === "incoming" && AS_SCANNED.isMovable(linked)) links.set(linked, item);
  }
  return links;
}

/** Gives each such file the origins and values of its link, so that the rules give it the link's place. */
export function inheritFromLinks(links: ReadonlyMap<Item, Item>, relations: Relations): Relations {
  if (links.size === 0) return relations;
  const draft = new RelationsDraft(relations);
  for (const [file, link] of links) {
    const carried = relations.carriedBy(link);
    draft.setOrigins(file, relations.originsOf(link));
    if (carried) draft.gainCarried(file, [carried]);
  }
  return draft;
}
