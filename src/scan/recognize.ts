import { type CatalogRecord, isUnchanged, ownOrigin } from "../model/catalog.js";
import { isLinkToSource, linkedFile, type Listed, type Placed } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { findItem, fingerprintOf, type Root, type ScannedFolder } from "../model/item.js";
import { joinPath, nameOf, parentOf } from "../model/paths.js";
import type { StatusOrReason } from "../model/status.js";

/** Finds items by their path below a root. It is quick if one folder is asked for many times in a row. */
function itemFinder({ foldersByPath }: Listed): (root: Root, path: string) => Item | undefined {
  let last: { root: Root; dir: string; folder: ScannedFolder | undefined } | undefined;
  return (root, path) => {
    const dir = parentOf(path);
    if (last?.root !== root || last.dir !== dir)
      last = { root, dir, folder: foldersByPath.get(joinPath(root.path, dir)) };
    return last.folder && findItem(last.folder, nameOf(path));
  };
}

function statusOfPlaced(item: Item, { role, pinned }: CatalogRecord): StatusOrReason {
  if (role === "foreign" || role === "view" || role === "quarantined") return role;
  // A unit that was not measured cannot be told from a changed one.
  const isUnmeasured = item.type === "folder" && !item.details?.unit?.tree;
  return (
    (isUnmeasured || item.skippedAtScan === "placeholder" ? item.skippedAtScan : undefined) ??
    (pinned ? "foreign" : "managed")
  );
}

/** Finds the file of each record. Where several records name one path, the newest that fits has it. */
export function recognizeManaged(catalog: readonly Placed[], inventory: Listed, table: ItemTable): void {
  const find = itemFinder(inventory);
  for (const placed of catalog) {
    const { record, root } = placed;
    const item = record.gone ? undefined : find(root, record.path);
    if (item?.type !== (record.type ?? "file")) continue;
    const edited = item.type !== "symlink" && !isUnchanged(record, fingerprintOf(item));
    if (edited && (item.managed?.edited === false || (item.managed && record.missing))) continue;
    placed.item = item;
    placed.edited = edited;
    table.amend(item, { managed: placed, status: statusOfPlaced(item, record) });
  }
  for (const placed of catalog) {
    if (placed.item?.managed !== placed) placed.item = undefined;
    else if (isLinkToSource(placed.item)) checkLink(placed, placed.item, inventory, table);
  }
}

/** A link to a file of a source counts as edited once that file is. */
function checkLink(placed: Placed, link: Item, inventory: Listed, table: ItemTable): void {
  const [linked, origin] = [linkedFile(inventory, link), ownOrigin(placed.record)];
  if (!origin) return;
  placed.linked = linked;
  if (linked) placed.edited = !isUnchanged(origin, fingerprintOf(linked));
  else if (!link.skippedAtScan) table.amend(link, { status: "deadLink" });
}
