import type { Settings } from "./config.js";
import type { Item, Root, ScannedFolder } from "./item.js";

/** All that a scan found. */
export interface Inventory {
  roots: Root[];
  /** The root of each target, by the path that the config gives. */
  targets: ReadonlyMap<string, Root>;
  folders: ScannedFolder[];
  /** Folders on disk by their path. Those inside archives are not among them. */
  foldersByPath: ReadonlyMap<string, ScannedFolder>;
}

export function* itemsOf({ folders }: Pick<Inventory, "folders">): Generator<Item> {
  for (const { items } of folders) yield* items;
}

/** The target in which a rule's layout or quarantine places a file, if there is one. */
export function targetOf(item: Item, settings: Settings, inventory: Inventory): Root | undefined {
  const target = item.rule?.target ?? settings.target;
  return target === undefined ? undefined : inventory.targets.get(target);
}
