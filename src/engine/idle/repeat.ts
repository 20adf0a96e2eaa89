import { createHash } from "node:crypto";
import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { standsForFile } from "../../model/item.js";
import type { Notice } from "../../model/progress.js";
import type { Scan } from "../complete-survey.js";
import { findPassedOver } from "../drift.js";
import type { DecidedPlan } from "../plan.js";
import { isOutOfSight } from "./activity.js";
import { describeNotices } from "./last-plan.js";
import { stampOf } from "./stamps.js";

/** What a scan has found beside its items: its folders, the entries that it has skipped, and its notices. */
export function describeRest({ listed, book }: Scan): string {
  const hash = createHash("sha256").update(describeNotices(book.reader.progress.notices));
  for (const { folder, entries, skipped = [] } of listed.folders)
    hash.update(`${folder.path}\0${entries ?? ""} ${skipped.map(stampOf).join()}\0`);
  return hash.digest("hex");
}

/** Whether a plan without operations rests on nothing but the config, the scan and the catalog. */
export function isRepeatable(plan: DecidedPlan, notices: readonly Notice[], { book }: Scan): boolean {
  const { decisions, header, remarks } = plan;
  const { reader } = book;
  const mayChangeUnseen = (item: Item): boolean =>
    item.type === "file"
      ? item.folder.archive === undefined && !reader.hasLastingReadings(item)
      : item.type === "symlink" && !standsForFile(item) && decisions.statuses.of(item) === "incoming";
  // What a reader has warned of, such as a program that is missing, can be mended outside the scan.
  if (notices.some((notice) => notice.level !== "warning" || !remarks.includes(notice))) return false;
  if (book.hadUnscannedInput || reader.unreadable.size > 0 || header.drift || header.left.inUse) return false;
  if (findPassedOver(decisions).length > 0 || decisions.inventory.catalog.some(isOutOfSight)) return false;
  for (const item of itemsOf(decisions.inventory)) if (mayChangeUnseen(item)) return false;
  return true;
}
