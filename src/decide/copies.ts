import { Contents } from "../duplicates/contents.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import type { Reader } from "../facts/reader.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize, hasUnitContent, standsForFile } from "../model/item.js";
import { isCounted, type Ruled, type TrimmedUnit } from "./decisions.js";
import { identifyUnits } from "./identical-units.js";

/**
 * Which copies are looked for:
 * - `needed`: those on which an operation can depend.
 * - `library`: also those among placed files.
 * - `targets`: also those among a user's own files in a target.
 * - `all`: also the files of sources that were brought in before, or that must wait.
 */
export type CopyScope = "needed" | "library" | "targets" | "all";

/** Whether it is placed, and stays as it is whichever other such file has its bytes. */
export function staysAmongPlaced(item: Item, { settings, statuses, relations }: Ruled): boolean {
  const { exact } = settings.duplicates;
  const isPlain = statuses.of(item) === "managed" && item.details === undefined && relations.isAlone(item);
  return isPlain && (exact === "skip" || exact === "rename");
}

/** Whether a plan skips it, though it is one of the user's files and can be read. */
function isPassedOver(item: Item, { statuses }: Ruled): boolean {
  const reason = item.skippedAtScan ? undefined : statuses.whySkipped(item);
  return reason !== undefined && reason !== "unreadable" && reason !== "written";
}

/** The files that have content to compare. `isWanted` narrows them, as a list of a whole library is large. */
export function filesWithContent(ruled: Ruled, scope: CopyScope, isWanted?: (item: Item) => boolean): Item[] {
  const files: Item[] = [];
  for (const item of itemsOf(ruled.inventory)) {
    const hasContent = item.type === "file" || (standsForFile(item) && !hasUnitContent(item));
    const isInScope = isCounted(item, ruled) || (scope === "all" && isPassedOver(item, ruled));
    if (hasContent && isInScope && isWanted?.(item) !== false) files.push(item);
  }
  return files;
}

/** A plan needs no files of a size that only placed ones have, as it does not depend on which of those are copies. */
function filesToCompare(ruled: Ruled, scope: CopyScope): Item[] {
  const { duplicates, conflicts } = ruled.settings;
  if (scope !== "needed" || duplicates.similar !== "off" || conflicts.mode === "ask" || conflicts.mode === "overwrite")
    return filesWithContent(ruled, scope);
  const atStake = filesWithContent(ruled, scope, (item) => !staysAmongPlaced(item, ruled));
  if (atStake.length === 0 || ruled.inventory.catalog.length === 0) return atStake;
  const sizes = new Set(atStake.map(contentSize));
  return filesWithContent(ruled, scope, (item) => sizes.has(contentSize(item)));
}

/** The sets of identical files among `files`. */
export interface ComparedFiles {
  files: readonly Item[];
  sets: Item[][];
}

/** Finds the files and the units that hold the same bytes. `memory` spares a later call the same comparison. */
export async function findCopies(
  ruled: Ruled,
  trimmed: ReadonlyMap<Item, TrimmedUnit>,
  reader: Reader,
  scope: CopyScope,
  memory?: { compared?: ComparedFiles },
): Promise<Contents> {
  reader.progress.begin("Looking for copies");
  const countsForeign = scope === "targets" || scope === "all";
  const narrow = (group: Item[]): Item[] =>
    countsForeign || group.some(({ statusAtScan }) => statusAtScan !== "foreign") ? group : [];
  const [files, earlier] = [filesToCompare(ruled, scope), memory?.compared];
  const isSame = earlier?.files.length === files.length && files.every((item, at) => item === earlier.files[at]);
  const sets = isSame ? earlier.sets : await identifyContent(files, reader, narrow);
  if (memory) memory.compared = { files, sets };
  return new Contents(sets.concat(await identifyUnits(ruled, trimmed, reader)));
}
