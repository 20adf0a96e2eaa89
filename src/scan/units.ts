import type { Reader } from "../facts/reader.js";
import type { Writers } from "../model/in-use.js";
import { createItem, detailsOf, type Item, pathOf } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import { MEASURE_JOB } from "./jobs.js";
import type { InnerFolder, Measured } from "./measure-unit.js";

/** In the units of `Work.cost`: a unit is taken to hold a few hundred files. */
const COST_OF_MEASURING = 6 * 1024 * 1024;

export function takeMeasure(unit: Item, { size, mtime, files, tree, bulk, holdsCheckout }: Measured): void {
  Object.assign(unit, { size, mtime });
  detailsOf(unit).unit = { names: unit.details?.unit?.names ?? [], files, tree, bulk, holdsCheckout };
}

function folderInside(unit: Item, { path, names, size, mtime, files, holdsCheckout }: InnerFolder): Item {
  const parent = joinPath(unit.name, parentOf(path));
  const folder = { ...unit.folder, path: joinPath(unit.folder.path, parent), dir: joinPath(unit.folder.dir, parent) };
  const item = createItem(folder, nameOf(path), "folder", { size, mtime, ctime: 0, inode: 0 }, unit.standing);
  detailsOf(item).unit = { names, files, tree: "", holdsCheckout };
  return item;
}

/** Gives each unit its size, time and digest. With `isUnit`, it also finds the units inside each, and with `writers` those in use. */
export async function measureUnits(
  units: Item[],
  reader: Reader,
  isUnit?: (folder: Item) => boolean,
  writers?: Writers,
): Promise<Map<Item, Item[]>> {
  const nested = new Map<Item, Item[]>();
  await reader.pool.run(MEASURE_JOB, units, {
    input: (unit) => ({ path: pathOf(unit), withFolders: isUnit !== undefined, writers }),
    cost: () => COST_OF_MEASURING,
    done(unit, measured) {
      takeMeasure(unit, measured);
      if (measured.inUse) detailsOf(unit).inUse = measured.inUse;
      const inside = measured.folders.map((folder) => folderInside(unit, folder)).filter((folder) => isUnit?.(folder));
      if (inside.length > 0) nested.set(unit, inside);
      reader.progress.advance(measured.files, measured.size);
    },
    failed: (unit, { message }) => reader.giveUp(unit, `a part of it cannot be listed: ${message}`),
  });
  reader.progress.signal?.throwIfAborted();
  return nested;
}

/** Notes which of the units inside a unit do not go with it, and measures it without them. */
export async function leaveBehind(nested: ReadonlyMap<Item, Item[]>, reader: Reader): Promise<void> {
  const orders = [...nested].flatMap(([unit, inside]) => {
    const left: Item[] = [];
    for (const item of inside) {
      // A rule without a condition speaks of what lies loose in a source, not of the parts of a unit.
      const isLeft = (item.rule?.action === "trash" || item.rule?.action === "ignore") && item.rule.when !== undefined;
      const goesAnyway = item.rule?.action === "trash" && unit.rule?.action === "trash";
      // Each folder comes just before those inside it.
      const outer = left.at(-1);
      if (isLeft && !goesAnyway && !(outer && isWithin(pathOf(item), pathOf(outer)))) left.push(item);
    }
    return left.length > 0 && unit.rule?.action !== "protect" && unit.rule?.action !== "ignore" ? [{ unit, left }] : [];
  });
  await measureUnits(
    orders.flatMap(({ left }) => left),
    reader,
  );
  await reader.pool.run(MEASURE_JOB, orders, {
    input: ({ unit, left }) => ({
      path: pathOf(unit),
      omit: left.map((item) => pathBelow(pathOf(unit), pathOf(item))),
    }),
    cost: () => COST_OF_MEASURING,
    done({ unit, left }, { files, size, tree, bulk }) {
      if (unit.details?.unit) unit.details.unit.without = { nested: left, files, size, tree, bulk };
    },
    failed: ({ unit }, { message }) => reader.giveUp(unit, message),
  });
}
