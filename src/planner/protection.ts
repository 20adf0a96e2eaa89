import type { Ruled } from "../decide/decisions.js";
import { itemCountOf, pathOf } from "../model/item.js";
import { parentOf } from "../model/paths.js";

/** The protected files, with a folder standing for them where all in it are protected. */
export function protectedPaths({ inventory, relations, verdicts }: Ruled): string[] {
  const { folders, foldersByPath } = inventory;
  const found = new Map<string, string[]>();
  const mixed = new Set<string>();
  for (const scanned of folders) {
    const { folder, items } = scanned;
    if (folder.archive !== undefined) continue;
    const protectedItems = items.filter((item) => verdicts.isProtected(item) && !relations.following(item));
    const paths = protectedItems.flatMap((item) => [item, ...relations.companionsOf(item)]).map(pathOf);
    if (paths.length > 0) found.set(folder.path, paths);
    // Files can arrive in a target's folder, and those are not protected.
    if (paths.length === itemCountOf(scanned) && folder.dir !== "" && !folder.root.receives) continue;
    for (let path = folder.path; foldersByPath.has(path) && !mixed.has(path); path = parentOf(path)) mixed.add(path);
  }
  const highestWhole = (path: string): string => (mixed.has(parentOf(path)) ? path : highestWhole(parentOf(path)));
  return [...new Set([...found].flatMap(([folder, paths]) => (mixed.has(folder) ? paths : [highestWhole(folder)])))];
}
