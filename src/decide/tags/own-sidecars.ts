import { isOwnSidecar, originKey } from "../../model/catalog.js";
import { chained, type Naming } from "../../model/companions.js";
import type { Inventory } from "../../model/inventory.js";
import { itemAt } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import type { Relations } from "../../model/relations.js";
import { SIDECAR_ENDING } from "../../model/tags.js";

/**
 * The sidecars that Refinery made, and that no program has changed. They say nothing new, so no stage sees them before
 * the last: they are no source of facts, are inherited by no keeper, and give way to a sidecar of the user's.
 */
export function findOwnSidecars({ catalog }: Inventory): Item[] {
  return catalog.filter(isOwnSidecar).flatMap(({ item }) => (item && !item.skippedAtScan ? item : []));
}

/** The file that a sidecar was written for, if that still lies beside it. */
export function shotOf(sidecar: Item, inventory: Inventory, relations: Relations): Item | undefined {
  const shot = itemAt(inventory, pathOf(sidecar).slice(0, -SIDECAR_ENDING.length));
  const of = sidecar.managed?.record.companion?.of;
  return shot?.managed && relations.originsOf(relations.mainOf(shot)).some((origin) => originKey(origin) === of)
    ? shot
    : undefined;
}

/** How the sidecar of a picture or video is named after the main file of its set: by its whole name, or by its stem. */
export function namingOfSidecar(shot: Item, relations: Relations, by: "name" | "stem" = "name"): Naming {
  const naming = { tail: (by === "name" ? relations.endingOf(shot) : "") + SIDECAR_ENDING };
  const following = relations.following(shot);
  return following ? chained(following, naming, shot.name + SIDECAR_ENDING) : naming;
}
