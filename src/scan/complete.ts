import type { Reader } from "../facts/reader.js";
import { groupBy } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { findItem, type Folder, type ScannedFolder } from "../model/item.js";
import { parentOf } from "../model/paths.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { type Everything, listBelow } from "./everything.js";
import { isSystemFolder } from "./known-names.js";

const isSeenWhole = ({ type, skippedAtScan }: Item): boolean => type !== "folder" && !skippedAtScan;

/**
 * Adds to a scan all that it left out: excluded entries, and the insides of units. Only folders that lack
 * something are listed again. Trash cans and snapshots stay closed, as what lies there can vanish.
 */
export async function completeScan(
  all: readonly ScannedFolder[],
  reader: Reader,
): Promise<Everything & { folders: Folder[] }> {
  const scanned = all.filter(({ folder }) => folder.archive === undefined);
  const byPath = new Map(scanned.map((each) => [each.folder.path, each]));
  const byParent = groupBy(scanned, ({ folder }) => parentOf(folder.path));
  const byWholeness = groupBy(
    scanned,
    ({ folder, items, entries }) =>
      items.length + (byParent.get(folder.path)?.length ?? 0) === entries && items.every(isSeenWhole),
  );
  const closed: Everything["opaque"] = [];
  const lacking = (byWholeness.get(false) ?? []).map(({ folder }) => folder);
  if (lacking.length > 0) reader.progress.begin("Listing what the scan left out");
  const found = await listBelow(lacking, {
    reader,
    skips(path, name, isFolder) {
      if (!isFolder || byPath.has(path)) return isFolder;
      const isClosed = name.startsWith(OWN_PREFIX) || isSystemFolder(name, path);
      if (isClosed) closed.push({ path, why: "what lies in it can vanish" });
      return isClosed;
    },
    known({ path }, name) {
      const folder = byPath.get(path);
      const item = folder && findItem(folder, name);
      return item && isSeenWhole(item) ? item : undefined;
    },
  });
  for (const { folder, items } of byWholeness.get(true) ?? []) {
    found.folders.push(folder);
    for (const item of items) found.items.push(item);
  }
  return { ...found, opaque: found.opaque.concat(closed) };
}
