import type { Settings } from "../config/settings.js";
import type { FactBook } from "../facts/book.js";
import type { FactName } from "../facts/table.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { joinPath, parentOf } from "../model/paths.js";
import { NO_RELATIONS } from "../model/relations.js";
import { RunawayPattern } from "../rules/pattern.js";
import { isNaturalUnit } from "./known-names.js";
import { measureUnit } from "./measure-unit.js";
import { takeMeasure } from "./units.js";

const POSITION: readonly FactName[] = ["path", "dir", "depth", "source"];

interface UnitFinder {
  /** It must have the catalog before it is asked about a root in which files were placed. */
  learn: (catalog: readonly Placed[]) => void;
  isUnit: (folder: Item) => boolean;
  isNestedUnit: (folder: Item) => boolean;
}

const namesIn = (folder: Item): readonly string[] => folder.details?.unit?.names ?? [];

/** Decides which folders are units, beside checkouts and bundles. It must be asked about the sources first. */
export function unitFinder({ units }: Settings, book: FactBook): UnitFinder {
  const placedUnits = new Set<string>();
  // A folder that a layout has made is no unit, whatever has come to lie in it.
  const laidOut = new Set<string>();
  const learnOf = ({ record, root }: Placed): void => {
    if (record.gone) return;
    if (record.type === "folder") placedUnits.add(joinPath(root.path, record.path));
    if (units.length === 0) return;
    for (let dir = parentOf(record.path); dir !== "" && !laidOut.has(joinPath(root.path, dir)); dir = parentOf(dir)) {
      laidOut.add(joinPath(root.path, dir));
    }
  };

  const fitsCondition = (folder: Item): boolean => {
    const subject = book.subject(folder, NO_RELATIONS);
    const facts: typeof subject.facts = (name) => {
      if (!folder.folder.root.source && POSITION.includes(name)) return undefined;
      if ((name === "size" || name === "modified") && folder.details?.unit?.holdsCheckout === undefined) {
        takeMeasure(book.reader.table, folder, measureUnit(book.reader.pool.disk, { path: pathOf(folder) }));
      }
      return subject.facts(name);
    };
    try {
      return units.some((holds) => holds({ facts, clock: subject.clock, extras: {} }));
    } catch (error) {
      if (error instanceof RunawayPattern) throw error;
      // A folder that cannot be measured stays whole. Measuring it again reports why.
      return true;
    }
  };

  const sourceUnits = new Set<string>();
  const signature = (folder: Item): string => `${folder.name}/${namesIn(folder).join("/")}`;
  return {
    learn: (catalog) => catalog.forEach(learnOf),
    isUnit(folder) {
      if (placedUnits.has(pathOf(folder))) return true;
      if (units.length === 0 || laidOut.has(pathOf(folder))) return false;
      if (!folder.folder.root.source) return sourceUnits.has(signature(folder)) || fitsCondition(folder);
      if (!fitsCondition(folder)) return false;
      sourceUnits.add(signature(folder));
      return true;
    },
    isNestedUnit: (folder) =>
      isNaturalUnit(folder.name, namesIn(folder)) || (units.length > 0 && fitsCondition(folder)),
  };
}
