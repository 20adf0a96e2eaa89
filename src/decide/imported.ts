import type { Reader } from "../facts/reader.js";
import {
  type CatalogRecord,
  hasOnlyGainedTags,
  isSameTime,
  isUnchanged,
  type Origin,
  ownOrigin,
} from "../model/catalog.js";
import { addTo, obtain } from "../model/collections.js";
import { Column, type ReadonlyColumn } from "../model/column.js";
import { type Inventory, itemAt, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { findItem, fingerprintOf, isSameFile, type ScannedFolder } from "../model/item.js";
import { joinPath, nameOf, parentOf } from "../model/paths.js";
import type { SkipReason } from "../model/status.js";
import { AS_SCANNED, Statuses } from "../model/statuses.js";
import { originalOf } from "../model/versions.js";
import { findOriginals } from "./originals.js";

function originFinder(inventory: Inventory): (origin: Origin) => Item[] {
  const bySource = new Map<string, Map<string, ScannedFolder[]>>();
  for (const scanned of inventory.folders) {
    const { root, dir } = scanned.folder;
    if (root.source)
      addTo(
        obtain(bySource, root.sharesName ? root.path : root.source.name, () => new Map<string, ScannedFolder[]>()),
        dir,
        scanned,
      );
  }
  // Records of one folder mostly follow each other.
  let last: { name: string; dir: string; folders: ScannedFolder[] } | undefined;
  return ({ root, source, path }) => {
    const [name, dir] = [root ?? source, parentOf(path)];
    if (last?.name !== name || last.dir !== dir) last = { name, dir, folders: bySource.get(name)?.get(dir) ?? [] };
    const items: Item[] = [];
    for (const folder of last.folders) {
      const item = findItem(folder, nameOf(path));
      if (item) items.push(item);
    }
    return items;
  };
}

/**
 * Some programs change a file and put its time back. Only the time of its last change shows that.
 * Two archives can each have an entry of one path, size and time, and their digests are known anyway.
 */
function mayDiffer(source: Item, record: CatalogRecord): boolean {
  return source.ctime > record.arrived * 1000 || source.folder.archive !== undefined;
}

/** An edit of a hard link changes its source too, and that is no new version once the link is gone. */
function sharesEdit({ mtime }: Item, { editedAt }: CatalogRecord, origin: Origin): boolean {
  return editedAt !== undefined && isSameTime(mtime, editedAt) && !isSameTime(mtime, origin.mtime);
}

/** An export's further copies of a file with Refinery's tags are not. One that stays in an inbox is. */
const isWorthAWord = (source: Item, placed: Placed): boolean =>
  !hasOnlyGainedTags(placed) || AS_SCANNED.isMovable(source);

/** Files that were placed one by one can make up a checkout or a bundle, and the scan does not look into that. */
function isInUnit({ root, record }: Placed, inventory: Inventory): boolean {
  if (record.missing) return false;
  for (let dir = parentOf(record.path); dir !== ""; dir = parentOf(dir))
    if (itemAt(inventory, joinPath(root.path, dir))?.details?.unit) return true;
  return false;
}

/** The files of read-only sources that an earlier run has brought in. */
export interface Imported {
  /** The record of what was made of each. */
  records: ReadonlyColumn<Readonly<Placed>>;
  /** Those whose placed file the user has deleted. */
  deleted: readonly Item[];
  /** Those, from any source, that are known only by their bytes: a placed file had them before it got other tags. */
  originals: readonly Item[];
  /** All of them are skipped. */
  statuses: Statuses;
}

/** With `reimport`, only those count whose placed file is still as it was. */
export async function findImported(inventory: Inventory, reader: Reader, reimport: boolean): Promise<Imported> {
  const itemsAt = originFinder(inventory);
  const [records, reasons, deleted] = [new Column<Placed>(), new Column<SkipReason>(), [] as Item[]];
  const isOpen = (source: Item): boolean =>
    source.statusAtScan === "incoming" && !records.has(source) && !AS_SCANNED.isMovable(source);
  const take = (source: Item, placed: Placed): void => {
    records.set(source, placed);
    reasons.set(source, "imported");
    if (!placed.record.gone && !placed.item && !isInUnit(placed, inventory)) deleted.push(source);
  };
  const doubtful: [Item, Placed][] = [];
  for (const placed of inventory.catalog) {
    const { record, item } = placed;
    const origin = ownOrigin(record);
    if (!origin || record.role === "view") continue;
    const { linked } = placed;
    const isAsPlaced = item?.managed?.edited === false;
    if (reimport && (!(isAsPlaced || linked) || (record.original && !hasOnlyGainedTags(placed)))) continue;
    // No digest leads from a unit that has changed since to the copies that it was kept for.
    const isChangedUnit = record.type === "folder" && !record.gone && !isAsPlaced;
    // A duplicate's link stands for each place that it was found in.
    for (const other of isChangedUnit || record.role === "link"
      ? record.origins.filter((each) => each !== origin)
      : []) {
      for (const copy of itemsAt(other))
        if (isOpen(copy) && isUnchanged(other, fingerprintOf(copy))) take(copy, placed);
    }
    for (const source of linked ? [linked] : itemsAt(origin)) {
      if (!isOpen(source)) continue;
      if (linked || (item && isSameFile(source, item)) || sharesEdit(source, record, origin)) take(source, placed);
      else if (!isUnchanged(origin, fingerprintOf(source))) continue;
      else if (source.type === "file" && mayDiffer(source, record) && record.sha256) doubtful.push([source, placed]);
      else take(source, placed);
    }
  }
  await reader.read(
    doubtful.map(([source]) => source),
    "sha256",
  );
  for (const [source, placed] of doubtful) {
    if (reader.known(source, "sha256") === originalOf(placed.record).sha256) take(source, placed);
  }
  const isNew = (item: Item): boolean => item.statusAtScan === "incoming" && !records.has(item);
  const originals = await findOriginals(inventory, isNew, reader, reimport);
  for (const [source, placed] of originals) take(source, placed);
  return {
    records,
    deleted,
    originals: [...originals].flatMap(([source, placed]) => (isWorthAWord(source, placed) ? source : [])),
    statuses: new Statuses(reasons),
  };
}
