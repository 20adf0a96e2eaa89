import { identifyContent } from "../duplicates/exact/identify.js";
import { buildBranches } from "../duplicates/folders/tree.js";
import { isContender } from "../duplicates/keepers.js";
import type { Reader } from "../facts/reader.js";
import { groupBy } from "../model/collections.js";
import type { Inventory } from "../model/inventory.js";
import { type Item, pathOf } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import { listBelow } from "../scan/everything.js";

/** What a unit leaves behind does not go where it goes, so it does not tell two apart. */
function amountOf({ size, details }: Item): { size: number; files: number } {
  return details?.unit?.without ?? { size, files: details?.unit?.files ?? 0 };
}

/**
 * Finds the sets of units that hold the same bytes under the same names, hidden entries included.
 * It looks only into those that have as many files and bytes as another.
 */
export async function identifyUnits(inventory: Inventory, reader: Reader): Promise<Item[][]> {
  const filled = inventory.folders.flatMap(({ items }) =>
    items.filter((item) => item.type === "folder" && isContender(item) && amountOf(item).size > 0),
  );
  const suspects = [...groupBy(filled, (unit) => `${amountOf(unit).files} ${amountOf(unit).size}`).values()]
    .filter((group) => group.length > 1 && group.some(({ standing }) => standing !== "foreign"))
    .flat();
  if (suspects.length === 0) return [];
  const { pool, progress } = reader;
  progress.begin("Listing folders of equal size");
  const left = new Set(suspects.flatMap(({ details }) => details?.unit?.without?.nested ?? []).map(pathOf));
  const tops = suspects.map((unit) => ({
    ...unit.folder,
    path: pathOf(unit),
    dir: joinPath(unit.folder.dir, unit.name),
  }));
  const listed = await listBelow(tops, { pool, progress, skips: (path) => left.has(path) });
  await identifyContent(
    listed.items.filter(({ type }) => type === "file"),
    reader,
  );
  const contents = new Map(buildBranches(listed).map(({ path, content }) => [path, content]));
  const sets = groupBy(suspects, (unit) => contents.get(pathOf(unit)) ?? 0);
  sets.delete(0);
  return [...sets.values()].filter((set) => set.length > 1);
}
