import type { Decisions } from "../decide/decisions.js";
import { passedOverFor } from "../decide/deleted.js";
import type { Reader } from "../facts/reader.js";
import { isUnchanged, originKey, type Version } from "../model/catalog.js";
import { addTo, obtain } from "../model/collections.js";
import { type Amendment, type Drift, noteDrift } from "../model/drift.js";
import { type Inventory, itemAt, itemsOf, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { fingerprintOf, type Managed, pathOf, presentOrigin, type Root } from "../model/item.js";
import { joinPath, parentOf } from "../model/paths.js";
import { differenceOf } from "../model/versions.js";
import type { Disk } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import type { Survey } from "./survey.js";

/** They all lie in one line of the plan. The next apply takes the rest. */
const MOST_AMENDMENTS = 100_000;

const placedAt = ({ root, record }: Placed): string => joinPath(root.path, record.path);

/** False for a file that the scan has passed over, as it is excluded or its folder cannot be listed. */
function isGone(path: string, inventory: Inventory, disk: Disk): boolean {
  try {
    return itemAt(inventory, path) !== undefined || disk.stat(path) === undefined;
  } catch {
    return false;
  }
}

/** An edit that is new, and over. A link's file is edited in its source, which is no drift. */
function isNewEdit({ item, edited, record }: Placed): boolean {
  if (!item || !edited || item.type === "symlink" || item.details?.inUse) return false;
  return (
    item.type === "file" || (!item.skippedAtScan && !(record.seen && isUnchanged(record.seen, fingerprintOf(item))))
  );
}

/** What an edited file holds, if that takes no reading. Digests from `verify` come first, as damage may have come since. */
function versionAtHand({ record: { seen, sha256 } }: Placed, item: Item): Version | undefined {
  if (seen && isUnchanged(seen, fingerprintOf(item))) return seen;
  return item.type === "folder" || sha256 === undefined ? fingerprintOf(item) : undefined;
}

function versionOf(placed: Placed, item: Item, reader: Reader): Version | undefined {
  const digests = reader.known(item, "digests");
  return versionAtHand(placed, item) ?? (digests && { ...fingerprintOf(item), ...digests });
}

/** Notes what has become of one record's file, and gives what the catalog must learn of it. */
function compare(placed: Placed, drift: Drift, { inventory, book }: Survey): Omit<Amendment, "id" | "was"> | undefined {
  const { item, record } = placed;
  const path = placedAt(placed);
  if (!item) {
    if (!isGone(path, inventory, book.reader.pool.disk)) return undefined;
    // Where Refinery has placed another file since, the deletion is an old one.
    const successor = itemAt(inventory, path)?.managed;
    if (!successor || successor.moved) noteDrift(drift, "deleted", { path });
    return { missing: true };
  }
  const to = placed.moved ? pathOf(item) : undefined;
  if (to !== undefined) noteDrift(drift, "moved", { path, to });
  let now = isNewEdit(placed) ? versionOf(placed, item, book.reader) : undefined;
  const difference = now ? differenceOf(record, now) : "none";
  if (difference !== "none" && difference !== "unknown") noteDrift(drift, difference, { path: pathOf(item) });
  if (difference === "damaged") now = undefined;
  return to !== undefined || now || record.missing ? { to, now } : undefined;
}

/** Gives the time at which a folder, or one above it, was moved to its place, if that was after `since`. Else 0. */
function arrivalFinder(disk: Disk, since: number): (path: string, root: Root) => number {
  const arrivals = new Map<string, number>();
  const arrivalOf = (path: string, root: Root): number =>
    obtain(arrivals, path, () => {
      if (path === root.path || !traitsAt(path).isMounted) return 0;
      // A new entry changes both times of a folder, and a move only one.
      const { ctime = 0, mtime = 0 } = disk.scan(path) ?? {};
      return Math.max(ctime > since && mtime <= since ? ctime : 0, arrivalOf(parentOf(path), root));
    });
  return arrivalOf;
}

function noteAdded(drift: Drift, { inventory, book, lastLook }: Survey): void {
  if (lastLook === undefined) return;
  const arrivalOf = arrivalFinder(book.reader.pool.disk, lastLook);
  for (const item of itemsOf(inventory)) {
    if (item.statusAtScan !== "foreign" || item.managed) continue;
    const came = Math.max(item.ctime, arrivalOf(item.folder.path, item.folder.root));
    // A time in the future would hide all that is added until then.
    if (came <= lastLook || came > Date.now() * 1000) continue;
    noteDrift(drift, "added", { path: pathOf(item) });
    drift.addedUpTo = Math.max(drift.addedUpTo ?? 0, came);
  }
}

/** What was done by hand since the last apply, if anything. It reads the files that were edited. */
export async function findDrift(survey: Survey): Promise<Drift | undefined> {
  const changed = survey.inventory.catalog.filter(
    ({ item, edited, moved, record }) =>
      (item ? edited || moved === true || record.missing === true : !record.missing && !record.gone) &&
      record.role !== "view",
  );
  const unread = changed.flatMap((placed) =>
    placed.item && isNewEdit(placed) && !versionAtHand(placed, placed.item) ? placed.item : [],
  );
  await survey.book.reader.read(unread, "digests");
  const drift: Drift = { amendments: [] };
  for (const placed of changed) {
    const amendment = compare(placed, drift, survey);
    const { path, size, mtime } = placed.record;
    if (amendment && drift.amendments.length < MOST_AMENDMENTS)
      drift.amendments.push({ id: placed.id, was: { path, size, mtime }, ...amendment });
  }
  noteAdded(drift, survey);
  const { amendments, ...tallies } = drift;
  return amendments.length + Object.keys(tallies).length > 0 ? { ...tallies, amendments } : undefined;
}

/** The worse copies that a plan leaves in their sources for a placed file, and that must stay out if that is deleted. */
export function findPassedOver({ duplicates, statuses }: Decisions): Amendment[] {
  const byKeeper = new Map<Readonly<Managed>, string[]>();
  for (const [item, { keeper, similar }] of duplicates.losers) {
    if (similar === undefined || !keeper.managed || statuses.of(item) !== "incoming" || statuses.isMovable(item))
      continue;
    const key = originKey(presentOrigin(item));
    if (!passedOverFor(keeper.managed.record).includes(key)) addTo(byKeeper, keeper.managed, key);
  }
  return [...byKeeper].slice(0, MOST_AMENDMENTS).map(([{ id, record }, passedOver]) => {
    const { path, size, mtime } = record;
    return { id, was: { path, size, mtime }, passedOver };
  });
}
