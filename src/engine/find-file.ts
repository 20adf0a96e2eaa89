import { typedRemotePath } from "../config/remote-targets.js";
import type { Settings } from "../config/settings.js";
import type { Origin } from "../model/catalog.js";
import { itemAt, type Listed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { innermostRoot, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import { IS_WINDOWS, resolvePath } from "../model/system-paths.js";
import { targetPaths } from "../scan/roots.js";
import { filePath, rootPath } from "../volumes/local/spelling.js";
import type { Survey } from "./survey.js";

/** A path as the user gave it, in the form in which scans and the journal have it. A symlink at its end is not followed. */
export function givenPath(file: string): string {
  const path = resolvePath(file);
  return IS_WINDOWS ? filePath(path) : joinPath(rootPath(parentOf(path)), nameOf(path));
}

/** Like `givenPath`. A file on one of the config's remotes is given as it is printed. */
export function givenPathIn(settings: Settings, file: string): string {
  const roots = [...settings.sources.map(({ path }) => path), ...targetPaths(settings)];
  return typedRemotePath(file, roots) ?? givenPath(file);
}

/** The item at a path, the unit that holds it, or an entry of an archive. */
export function findAt({ inventory }: { inventory: Listed }, path: string): Item | undefined {
  for (let at = path; at !== "/"; at = parentOf(at)) {
    const item = itemAt(inventory, at);
    if (item && (at === path || item.details?.unit)) return item;
  }
  const inArchive = inventory.folders.find(({ folder }) => folder.archive && folder.path === parentOf(path));
  return inArchive?.items.find(({ name }) => name === nameOf(path));
}

/** The managed file that once lay at a path of a source. */
export function findByOrigin({ inventory }: Pick<Survey, "inventory">, path: string): Item | undefined {
  const root = innermostRoot(inventory.roots, path);
  const isIt = (origin: Origin): boolean =>
    root !== undefined && origin.source === root.source?.name && origin.path === pathBelow(root.path, path);
  return inventory.catalog.findLast(({ item, record }) => item && record.role !== "view" && record.origins.some(isIt))
    ?.item;
}
