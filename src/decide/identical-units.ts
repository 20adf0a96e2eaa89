import { Contents } from "../duplicates/contents.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import { buildBranches } from "../duplicates/folders/tree.js";
import type { Reader } from "../facts/reader.js";
import { groupBy } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import { listBelow } from "../scan/everything.js";
import { isContender, leftBehindBy, type Ruled, type TrimmedUnit } from "./decisions.js";

/**
 * Finds the sets of units that hold the same bytes under the same names, hidden entries included.
 * It looks only into those that have as many files and bytes as another.
 */
export async function identifyUnits(
  ruled: Ruled,
  trimmed: ReadonlyMap<Item, TrimmedUnit>,
  reader: Reader,
): Promise<Item[][]> {
  // What a unit leaves behind does not go where it goes, so it does not tell two apart.
  const amountOf = (unit: Item): { size: number; files: number } =>
    trimmed.get(unit) ?? { size: unit.size, files: unit.details?.unit?.files ?? 0 };
  const filled = ruled.inventory.folders.flatMap(({ items }) =>
    items.filter((item) => item.type === "folder" && isContender(item, ruled) && amountOf(item).size > 0),
  );
  const suspects = [...groupBy(filled, (unit) => `${amountOf(unit).files} ${amountOf(unit).size}`).values()]
    .filter((group) => group.length > 1 && group.some(({ statusAtScan }) => statusAtScan !== "foreign"))
    .flat();
  if (suspects.length === 0) return [];
  reader.progress.begin("Listing folders of equal size");
  const left = new Set(suspects.flatMap((unit) => leftBehindBy(unit, { trimmed })).map(pathOf));
  const tops = suspects.map((unit) => ({
    ...unit.folder,
    path: pathOf(unit),
    dir: joinPath(unit.folder.dir, unit.name),
  }));
  const listed = await listBelow(tops, { reader, skips: (path) => left.has(path) });
  const copies = await identifyContent(
    listed.items.filter(({ type }) => type === "file"),
    reader,
  );
  const contents = new Map(buildBranches(listed, new Contents(copies)).map(({ path, content }) => [path, content]));
  const sets = groupBy(suspects, (unit) => contents.get(pathOf(unit)) ?? 0);
  sets.delete(0);
  return [...sets.values()].filter((set) => set.length > 1);
}
