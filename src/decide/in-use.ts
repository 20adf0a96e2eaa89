import { hindersCopy, type Use } from "../model/in-use.js";
import { type Inventory, itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { parentOf } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import type { Statuses } from "../model/statuses.js";

export interface InUse {
  /** Why each item must stay as it is for now. A placed file goes on counting as content. */
  uses: ReadonlyMap<Item, Use>;
  /** The new files among them, which are skipped. */
  waiting: readonly Item[];
}

/** Of a source that stays as it is, a locked document is copied, but not its lock file. */
function useOf(item: Item, statuses: Statuses): Use | undefined {
  const use = item.details?.inUse;
  if (!use || statuses.of(item) !== "incoming") return use;
  return statuses.isMovable(item) || hindersCopy(use) || use.path === pathOf(item) ? use : undefined;
}

/**
 * The new files in and below each folder that holds an unfinished download, as half a torrent is of no use.
 * A source's own top folder is where unrelated downloads gather.
 */
function besideDownloads({ folders }: Inventory, downloads: Iterable<Item>, statuses: Statuses): [Item, Use][] {
  const byFolder = new Map<string, Use | undefined>();
  for (const { folder, details } of downloads) if (folder.dir !== "") byFolder.set(folder.path, details?.inUse);
  return (byFolder.size === 0 ? [] : folders).flatMap(({ folder, items }) => {
    // Each folder comes before those inside it.
    const use = byFolder.get(folder.path) ?? (folder.dir === "" ? undefined : byFolder.get(parentOf(folder.path)));
    if (!use) return [];
    byFolder.set(folder.path, use);
    const leaving = items.filter((item) => statuses.of(item) === "incoming" && statuses.isMovable(item));
    return leaving.map((item): [Item, Use] => [item, use]);
  });
}

/** Finds the files that are in use, each with all that belongs with it. */
export function findWaiting(inventory: Inventory, statuses: Statuses, relations: Relations): InUse {
  const uses = new Map<Item, Use>();
  const waiting = new Set<Item>();
  for (const item of itemsOf(inventory)) {
    const use = useOf(item, statuses);
    if (use) uses.set(item, use);
    // The scan has skipped these already.
    if (use?.kind === "download" && !item.details?.unit && item.folder.root.source) waiting.add(item);
  }
  for (const [item, use] of besideDownloads(inventory, waiting, statuses)) if (!uses.has(item)) uses.set(item, use);
  for (const [item, use] of [...uses]) {
    if (statuses.isSkipped(item)) continue;
    const main = relations.mainOf(item);
    for (const each of [main, ...relations.companionsOf(main)]) {
      if (!uses.has(each)) uses.set(each, use);
      if (statuses.of(each) === "incoming") waiting.add(each);
    }
  }
  return { uses, waiting: [...waiting] };
}
