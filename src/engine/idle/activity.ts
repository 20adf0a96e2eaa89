import { mayFollowFromAfar } from "../../decide/companions/afar.js";
import { Column } from "../../model/column.js";
import { hasDigest } from "../../model/compact-record.js";
import { isLinkToSource, itemAt, type Placed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { standsForFile } from "../../model/item.js";
import type { LeftAlone } from "../../model/plan.js";
import type { Notice } from "../../model/progress.js";
import { isArchiveName } from "../../volumes/archives/names.js";
import type { Scan } from "../complete-survey.js";
import type { DecidedPlan } from "../plan.js";
import { Flag, LASTING_REASONS } from "./last-plan.js";

/** Whether its file may have come or gone where no scan sees it. */
export const isOutOfSight = ({ item, record, linked }: Placed): boolean =>
  item ? isLinkToSource(item) && !linked : !record.missing && !record.gone;

/** Whether each plan must look at it: it is of a unit, differs from its file, or gives a date to others. */
export function isActiveRecord(placed: Placed): boolean {
  const { record, item, edited, moved } = placed;
  if (record.origins.some(({ type }) => type === "folder") || record.type === "folder") return true;
  if (record.written?.tags.isDateSet || isOutOfSight(placed)) return true;
  return item !== undefined && (edited || moved === true || record.missing === true);
}

/** Whether nothing but its digest leads from another file to this record. */
function isFoundByDigest({ record, edited, item }: Placed): boolean {
  const { size, original, companion, role, origins } = record;
  const isAsPlaced = item?.type === "file" && !edited && !item.skippedAtScan && size > 0;
  return isAsPlaced && hasDigest(record) && !original && !companion && !role && origins.every((of) => of.size === size);
}

/** Gives what the next plan must know of each file. One is idle only if nothing but its group has a say. */
export function fileDescriber(
  { decisions, leftItems }: DecidedPlan,
  notices: readonly Notice[],
  { book, holders }: Scan,
): (item: Item) => { flags: number; reason: number } {
  const { settings, inventory, statuses, relations, verdicts, imported, choices, tagging, contents } = decisions;
  const reasons = new Column<keyof LeftAlone>();
  for (const [reason, items] of leftItems) for (const item of items) reasons.set(item, reason);
  const named = new Set(notices.map(({ path }) => (path === undefined ? undefined : itemAt(inventory, path))));
  const mayFollow = mayFollowFromAfar(settings.companions);

  const restsOnMore = (item: Item): boolean =>
    book.hadOutsideInput(item) ||
    named.has(item) ||
    choices.has(item) ||
    verdicts.isProtected(item) ||
    // With nothing planned, something keeps these tags from being written.
    tagging.sidecars.has(item) ||
    tagging.changes.has(item) ||
    item.skippedAtScan === "unreadable" ||
    item.details?.unit !== undefined ||
    item.details?.inUse !== undefined ||
    (item.type === "file" ? !book.reader.hasLastingReadings(item) : book.reader.unreadable.has(item)) ||
    // A user's own symlink can lead anywhere.
    (item.type === "symlink" && !standsForFile(item) && item.managed?.record.role !== "view");

  // It has a place, yet it is neither planned nor left: a file that lies there holds its content.
  const isThereAlready = (item: Item): boolean =>
    statuses.of(item) === "incoming" &&
    !reasons.has(relations.mainOf(item)) &&
    verdicts.wantedBy(relations.mainOf(item)) !== undefined;

  const isUnsure = (item: Item): boolean =>
    // It can be a placed file that the user has moved.
    holders.includes(item.folder.root) ||
    isThereAlready(item) ||
    (!imported.records.has(item) && (mayFollow(item) || isArchiveName(item.name)));

  const hashed = new Column<true>();
  for (const placed of inventory.catalog) {
    if (!placed.item || hashed.has(placed.item) || !isFoundByDigest(placed)) continue;
    for (const copy of contents.copiesOf(placed.item)) if (!copy.managed) hashed.set(copy, true);
    hashed.set(placed.item, true);
  }
  const isHashed = (item: Item): boolean => {
    const placed = imported.records.get(item)?.item;
    return hashed.has(item) || (placed?.size === item.size && hashed.has(placed));
  };

  return (item) => {
    const left = reasons.get(item);
    const reason = left ? LASTING_REASONS.indexOf(left) : -1;
    const isActive =
      restsOnMore(item) ||
      (left !== undefined && reason < 0) ||
      (!item.managed && !item.skippedAtScan && isUnsure(item));
    const flags =
      (isActive ? Flag.active : 0) |
      (statuses.of(item) === "incoming" ? Flag.incoming : 0) |
      (isHashed(item) ? Flag.hashed : 0);
    return { flags, reason };
  };
}
