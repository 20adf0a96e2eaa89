import { hindersCopy, type Use } from "../model/in-use.js";
import { type Inventory, itemsOf } from "../model/inventory.js";
import { companionsOf, detailsOf, isMovable, type Item, pathOf } from "../model/item.js";

/** Of a source that stays as it is, a locked document is copied, but not its lock file. */
function useOf(item: Item): Use | undefined {
  const use = item.details?.inUse;
  return use && (isMovable(item) || hindersCopy(use) || use.path === pathOf(item)) ? use : undefined;
}

/**
 * Takes the new files that are in use out of the running, each with all that belongs with it, and gives them.
 * A placed file goes on counting as content, so it is only marked. Companions must have been found.
 */
export function setAsideInUse(inventory: Inventory): Item[] {
  const marked: Item[] = [];
  for (const item of itemsOf(inventory)) if (item.details?.inUse) marked.push(item);
  // The scan has passed these over already.
  const waiting = new Set(
    marked.filter(({ details, folder }) => details?.inUse?.kind === "download" && !details.unit && folder.root.source),
  );
  for (const item of marked) if (item.standing === "incoming") detailsOf(item).inUse = useOf(item);
  for (const item of marked) {
    const use = item.details?.inUse;
    if (!use || item.standing === "bystander") continue;
    const main = item.details?.companionOf?.main ?? item;
    for (const each of [main, ...companionsOf(main)]) {
      detailsOf(each).inUse ??= use;
      if (each.standing !== "incoming") continue;
      each.standing = "bystander";
      waiting.add(each);
    }
  }
  return [...waiting];
}
