import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf, type ScannedFolder } from "../model/item.js";
import { foldText, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { counted, formatSize } from "../model/quantities.js";
import type { SkipReason } from "../model/status.js";
import { HOW_TO_DOWNLOAD } from "../volumes/local/conventions.js";

/** An old iCloud stub has a dot before its file's name. */
const stemOf = ({ name }: Item): string => foldText(name).replace(/^\.(?=.*\.icloud$)|(?<=.)\..*/gs, "");

/** Skips the new files that are named like one of `waiting`, as they may be its companions. */
export function holdNamesakes(
  items: readonly Item[],
  waiting: readonly Item[],
  status: SkipReason,
  table: ItemTable,
): void {
  const stems = new Set(waiting.map(stemOf));
  for (const item of stems.size > 0 ? items : [])
    if (item.statusAtScan === "incoming" && stems.has(stemOf(item))) table.amend(item, { status });
}

/** Says once how many files a scan has left in the cloud, and keeps their namesakes waiting for them. */
export function notePlaceholders(folders: readonly ScannedFolder[], table: ItemTable, progress: Progress): void {
  const all = folders.flatMap(({ items }) => {
    const placeholders = items.filter(({ skippedAtScan }) => skippedAtScan === "placeholder");
    holdNamesakes(items, placeholders, "besidePlaceholder", table);
    return placeholders;
  });
  warnOfPlaceholders(all, "file", progress);
}

export function warnOfPlaceholders(items: readonly Item[], noun: "file" | "unit", progress: Progress): void {
  const [first] = items;
  if (!first) return;
  const size = formatSize(items.reduce((sum, item) => sum + item.size, 0));
  progress.warnOfUnchecked(
    `Left out ${counted(items.length, noun)} (${size}) with bytes that are only in the cloud, such as ${printable(pathOf(first))}.`,
    HOW_TO_DOWNLOAD,
    pathOf(first),
  );
}
