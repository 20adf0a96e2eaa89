import { originKey } from "../../model/catalog.js";
import { attachCompanion } from "../../model/companions.js";
import { type Item, originsOf } from "../../model/item.js";
import { stemOf } from "../../model/paths.js";

/**
 * Joins the managed companions of one folder to their main files, as the catalog remembers them.
 * One whose main file the user has moved or deleted stays where it is.
 */
export function rejoinManaged(items: readonly Item[]): void {
  const companions = items.filter((item) => item.standing === "managed" && item.managed?.record.companion);
  if (companions.length === 0) return;
  const byOrigin = new Map<string, Item>();
  const unmanagedByStem = new Map<string, Item>();
  for (const main of items) {
    if (main.standing === "bystander" || main.managed?.record.companion) continue;
    // A keeper also has the origins of its duplicates, so a file's first origin counts for more.
    for (const [index, key] of originsOf(main).map(originKey).entries())
      if (index === 0 || !byOrigin.has(key)) byOrigin.set(key, main);
    // The origin of a file that was never placed changes with each edit.
    if (!main.managed) unmanagedByStem.set(stemOf(main.name), main);
  }
  for (const companion of companions) {
    const { of = "", tail = "" } = companion.managed?.record.companion ?? {};
    const main = byOrigin.get(of) ?? unmanagedByStem.get(companion.name.slice(0, -tail.length));
    if (main) attachCompanion(main, companion, tail);
    else companion.standing = "bystander";
  }
}
