import type { Reader } from "../facts/reader.js";
import type { Writers } from "../model/in-use.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { joinPath, nameOf, parentOf } from "../model/paths.js";
import { MEASURE_JOB } from "./jobs.js";
import type { InnerFolder, Measured } from "./measure-unit.js";
import { warnOfPlaceholders } from "./placeholders.js";

/** In the units of `Work.cost`: a unit is taken to hold a few hundred files. */
export const COST_OF_MEASURING = 6 * 1024 * 1024;

export function takeMeasure(table: ItemTable, unit: Item, measured: Measured): void {
  const { size, mtime, files, tree, bulk, holdsCheckout } = measured;
  const names = unit.details?.unit?.names ?? [];
  table.amend(unit, { size, mtime, details: { unit: { names, files, tree, bulk, holdsCheckout } } });
}

function folderInside(
  table: ItemTable,
  unit: Item,
  { path, names, size, mtime, files, holdsCheckout }: InnerFolder,
): Item {
  const parent = joinPath(unit.name, parentOf(path));
  const folder = { ...unit.folder, path: joinPath(unit.folder.path, parent), dir: joinPath(unit.folder.dir, parent) };
  const stat = { size, mtime, ctime: 0, inode: 0 };
  const status = unit.statusAtScan === "incoming" ? "incoming" : "foreign";
  return table.add(folder, nameOf(path), "folder", stat, status, { unit: { names, files, tree: "", holdsCheckout } });
}

/** Gives each unit its size, time and digest. With `isUnit`, it also finds the units inside each, and with `writers` those in use. */
export async function measureUnits(
  units: Item[],
  reader: Reader,
  isUnit?: (folder: Item) => boolean,
  writers?: Writers,
): Promise<Map<Item, Item[]>> {
  const { table } = reader;
  const nested = new Map<Item, Item[]>();
  await reader.pool.run(MEASURE_JOB, units, {
    input: (unit) => ({ path: pathOf(unit), withFolders: isUnit !== undefined, writers }),
    cost: () => COST_OF_MEASURING,
    done(unit, measured) {
      takeMeasure(table, unit, measured);
      if (measured.inUse) table.amend(unit, { details: { inUse: measured.inUse } });
      if (measured.hasPlaceholders) table.amend(unit, { status: "placeholder" });
      const inside = measured.folders
        .map((folder) => folderInside(table, unit, folder))
        .filter((folder) => isUnit?.(folder));
      if (inside.length > 0) nested.set(unit, inside);
      reader.progress.advance(measured.files, measured.size);
    },
    failed(unit, { message }) {
      reader.giveUp(unit, `a part of it cannot be listed: ${message}`);
      table.amend(unit, { status: "unreadable" });
    },
  });
  reader.progress.signal?.throwIfAborted();
  const inCloud = units.filter(({ skippedAtScan }) => skippedAtScan === "placeholder");
  warnOfPlaceholders(inCloud, "unit", reader.progress);
  return nested;
}
