import type { Reader } from "../facts/reader.js";
import { type CatalogRecord, isUnchanged, type Origin } from "../model/catalog.js";
import { addTo, groupBy, obtain } from "../model/collections.js";
import { type Inventory, itemsOf } from "../model/inventory.js";
import {
  findItem,
  fingerprintOf,
  isMovable,
  isSameFile,
  type Item,
  linkDestination,
  type Managed,
  type Root,
  type ScannedFolder,
  standsForFile,
} from "../model/item.js";
import { joinPath, nameOf, parentOf } from "../model/paths.js";

/** A catalog record whose root this config still has. */
export interface Placed extends Managed {
  root: Root;
  /** The file, if it is still there. */
  item?: Item | undefined;
}

export function itemAt({ foldersByPath }: Inventory, path: string): Item | undefined {
  const folder = foldersByPath.get(parentOf(path));
  return folder && findItem(folder, nameOf(path));
}

/** Finds items by their path below a root. It is quick if one folder is asked for many times in a row. */
function itemFinder({ foldersByPath }: Inventory): (root: Root, path: string) => Item | undefined {
  let last: { root: Root; dir: string; folder: ScannedFolder | undefined } | undefined;
  return (root, path) => {
    const dir = parentOf(path);
    if (last?.root !== root || last.dir !== dir)
      last = { root, dir, folder: foldersByPath.get(joinPath(root.path, dir)) };
    return last.folder && findItem(last.folder, nameOf(path));
  };
}

/** Finds the file of each record. Where several records name one path, the newest that fits has it. */
export function recognizeManaged(catalog: readonly Placed[], inventory: Inventory): void {
  const find = itemFinder(inventory);
  for (const placed of catalog) {
    const { record, root } = placed;
    const item = record.gone ? undefined : find(root, record.path);
    if (item?.type !== (record.type ?? "file")) continue;
    const edited = item.type !== "symlink" && !isUnchanged(record, fingerprintOf(item));
    if (edited && item.managed?.edited === false) continue;
    placed.item = item;
    placed.edited = edited;
    item.managed = placed;
    const { role } = record;
    const isUnusable = item.standing === "bystander" && item.type === "folder" && !item.details?.unit?.tree;
    item.standing =
      role === "foreign"
        ? "foreign"
        : role === "view" || role === "quarantined" || isUnusable
          ? "bystander"
          : "managed";
  }
  for (const placed of catalog) if (placed.item?.managed !== placed) placed.item = undefined;
  pinMovedByHand(catalog, inventory);
}

/** In a source that is organized in place, a managed file that the user moved would look like a newcomer. */
function pinMovedByHand(catalog: readonly Placed[], inventory: Inventory): void {
  const missing = catalog.filter(
    ({ item, record, root }) => !item && !record.gone && root.source && record.role !== "view",
  );
  if (missing.length === 0) return;
  const bySize = groupBy(missing, ({ record }) => record.size);
  for (const item of itemsOf(inventory)) {
    if (item.standing !== "incoming") continue;
    const isIt = ({ record, root }: Placed): boolean =>
      root === item.folder.root && isUnchanged(record, fingerprintOf(item));
    if (bySize.get(item.size)?.some(isIt)) item.standing = "foreign";
  }
}

/** The digests of what was placed and is no longer there as it was, by size. */
export function findGhosts(catalog: readonly Placed[]): Map<number, Set<string>> {
  const ghosts = new Map<number, Set<string>>();
  const add = (size: number, sha256: string | undefined): void => {
    if (sha256 !== undefined) obtain(ghosts, size, () => new Set<string>()).add(sha256);
  };
  for (const { record, item } of catalog) {
    if (record.role === "view") continue;
    if (record.original) add(record.original.size, record.original.sha256);
    if (item?.managed?.edited === false && record.role !== "quarantined") continue;
    add(record.type === "symlink" ? (record.origins[0]?.size ?? 0) : record.size, record.sha256);
  }
  return ghosts;
}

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
    return last.folders.map((folder) => findItem(folder, nameOf(path))).filter((item) => item !== undefined);
  };
}

/**
 * Some programs change a file and put its time back. Only the time of its last change shows that.
 * Two archives can each have an entry of one path, size and time, and their digests are known anyway.
 */
function mayDiffer(source: Item, record: CatalogRecord): boolean {
  return source.ctime > record.arrived * 1000 || source.folder.archive !== undefined;
}

/**
 * Finds the files of read-only sources that were brought in before, and hands each to `settle` with its record.
 * With `reimport`, only those count whose placed file is still as it was.
 */
export async function findSettled(
  catalog: readonly Placed[],
  inventory: Inventory,
  options: { reader: Reader; reimport: boolean; settle: (source: Item, placed: Placed) => void },
): Promise<void> {
  const { reader, reimport, settle } = options;
  const itemsAt = originFinder(inventory);
  const doubtful: [Item, Placed][] = [];
  for (const placed of catalog) {
    const { record, item } = placed;
    const [origin] = record.origins;
    if (!origin || record.role === "view" || (reimport && (item?.managed?.edited !== false || record.original)))
      continue;
    const linked =
      item && standsForFile(item) && record.role !== "link" ? itemAt(inventory, linkDestination(item)) : undefined;
    if (item?.managed && standsForFile(item) && record.role !== "link") {
      if (!linked) item.standing = "bystander";
      else item.managed.edited = !isUnchanged(origin, fingerprintOf(linked));
    }
    // No digest leads from a unit that has changed since to the copies that it was kept for.
    const isChangedUnit = record.type === "folder" && !record.gone && item?.managed?.edited !== false;
    for (const other of isChangedUnit ? record.origins.slice(1) : []) {
      for (const copy of itemsAt(other))
        if (copy.standing === "incoming" && !isMovable(copy) && isUnchanged(other, fingerprintOf(copy)))
          settle(copy, placed);
    }
    for (const source of linked ? [linked] : itemsAt(origin)) {
      if (source.standing !== "incoming" || isMovable(source)) continue;
      if (linked || (item && isSameFile(source, item))) settle(source, placed);
      else if (!isUnchanged(origin, fingerprintOf(source))) continue;
      else if (source.type === "file" && mayDiffer(source, record) && record.sha256) doubtful.push([source, placed]);
      else settle(source, placed);
    }
  }
  await reader.read(
    doubtful.map(([source]) => source),
    "sha256",
  );
  for (const [source, placed] of doubtful) {
    if (reader.known(source, "sha256") === (placed.record.original ?? placed.record).sha256) settle(source, placed);
  }
}
