import type { Settings } from "../config/settings.js";
import { isAlbumFolder } from "../facts/albums/names.js";
import type { FactBook } from "../facts/book.js";
import { isDisc } from "../facts/discs.js";
import type { FactName } from "../facts/table.js";
import { PAGE, PAGE_FOLDER } from "../formats/companion-names.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { joinPath, parentOf, stemOf } from "../model/paths.js";
import { NO_RELATIONS } from "../model/relations.js";
import { RunawayPattern } from "../rules/pattern.js";
import { isNaturalUnit } from "./known-names.js";
import { measureUnit } from "./measure-unit.js";
import type { Structures } from "./structures.js";
import { takeMeasure } from "./units.js";

const POSITION: readonly FactName[] = ["path", "dir", "depth", "source"];

export interface UnitFinder {
  /** It must have the catalog, or at least the records of units, before it is asked about a root in which files were placed. */
  learn: (catalog: readonly Placed[], isWhole: boolean) => void;
  /** `undefined` if only the whole catalog can tell, and is not there yet. */
  isUnit: (folder: Item, beside: readonly Item[]) => boolean | undefined;
  isNestedUnit: (folder: Item) => boolean;
}

const namesIn = (folder: Item): readonly string[] => folder.details?.unit?.names ?? [];
const PAGE_FOLDER_NAME = new RegExp(`^(.+)(?:${PAGE_FOLDER})$`, "is");

/** Whether it takes the files beside a folder of this name to tell if it is a unit. */
export const mayBeFolderOfPage = (name: string): boolean => PAGE_FOLDER_NAME.test(name);

function isFolderOfPage({ name }: Item, beside: readonly Item[]): boolean {
  const stem = PAGE_FOLDER_NAME.exec(name)?.[1];
  return stem !== undefined && beside.some((page) => stemOf(page.name) === stem && PAGE.test(page.name));
}

/** Adds the folders that lead to `path`, each after `start`. */
function addFolders(folders: Set<string>, start: string, path: string): void {
  for (let dir = parentOf(path); dir !== "" && !folders.has(joinPath(start, dir)); dir = parentOf(dir))
    folders.add(joinPath(start, dir));
}

/** The folders that earlier runs have filled, or have taken files from one by one. Each set is made once it is needed. */
class OpenedFolders {
  readonly #catalog: readonly Placed[];
  #laidOut: Set<string> | undefined;
  #readFrom: Set<string> | undefined;

  constructor(catalog: readonly Placed[]) {
    this.#catalog = catalog;
  }

  /** A folder that a layout has made is no unit, whatever has come to lie in it. */
  isLaidOut(folder: Item): boolean {
    if (!this.#laidOut) {
      this.#laidOut = new Set();
      for (const { record, root } of this.#catalog) if (!record.gone) addFolders(this.#laidOut, root.path, record.path);
    }
    return this.#laidOut.has(pathOf(folder));
  }

  /** Such a folder still holds what was brought in from it, which would all come again if it now went whole. */
  wasReadFrom({ folder: { root, dir }, name }: Item): boolean {
    if (!root.source || root.source.transfer === "move") return false;
    if (!this.#readFrom) {
      this.#readFrom = new Set();
      for (const { record } of this.#catalog)
        for (const origin of record.origins) addFolders(this.#readFrom, origin.root ?? origin.source, origin.path);
    }
    return this.#readFrom.has(joinPath(root.sharesName ? root.path : root.source.name, joinPath(dir, name)));
  }
}

/** Decides which folders are units, beside checkouts and bundles. It must be asked about the sources first. */
export function unitFinder({ units, usedFacts }: Settings, book: FactBook, structures?: Structures): UnitFinder {
  const placedUnits = new Set<string>();
  let opened: OpenedFolders | undefined;
  let hasOnlySome = false;

  const fitsCondition = (folder: Item): boolean => {
    const subject = book.subject(folder, NO_RELATIONS);
    const facts: typeof subject.facts = (name) => {
      if (name === "album.folder" && opened?.wasReadFrom(folder)) return false;
      if (!folder.folder.root.source && POSITION.includes(name)) return undefined;
      if ((name === "size" || name === "modified") && folder.details?.unit?.holdsCheckout === undefined) {
        takeMeasure(book.reader.table, folder, measureUnit(book.reader.pool.disk, { path: pathOf(folder) }));
      }
      return subject.facts(name);
    };
    try {
      return units.some((holds) => holds({ facts, clock: subject.clock, extras: {} }));
    } catch (error) {
      if (error instanceof RunawayPattern) book.giveUp(folder, error);
      // A folder that cannot be judged stays whole. Measuring it again reports why.
      return true;
    }
  };

  const sourceUnits = new Set<string>();
  const signature = (folder: Item): string => `${folder.name}/${namesIn(folder).join("/")}`;
  return {
    learn(catalog, isWhole) {
      hasOnlySome = !isWhole;
      if (isWhole) opened = new OpenedFolders(catalog);
      for (const { record, root } of catalog)
        if (record.type === "folder" && !record.gone) placedUnits.add(joinPath(root.path, record.path));
    },
    isUnit(folder, beside) {
      if (placedUnits.has(pathOf(folder))) return true;
      const isSet = isDisc(folder.name, namesIn(folder)) || isFolderOfPage(folder, beside);
      if ((units.length === 0 && !isSet) || opened?.isLaidOut(folder)) return false;
      if (hasOnlySome) return undefined;
      if (!folder.folder.root.source) return isSet || sourceUnits.has(signature(folder)) || fitsCondition(folder);
      const structure = structures?.of(folder);
      const isWhole = isSet || (structure ?? "heap") !== "heap";
      const mayBeAlbum = usedFacts.has("album.folder") && isAlbumFolder(folder.name, namesIn(folder));
      if ((isWhole || mayBeAlbum) && !opened) return undefined;
      const staysOpen = isWhole && opened?.wasReadFrom(folder) === true;
      if (structure) book.reader.table.amend(folder, { details: { structure: staysOpen ? "heap" : structure } });
      if ((!isSet || staysOpen) && !fitsCondition(folder)) return false;
      sourceUnits.add(signature(folder));
      return true;
    },
    isNestedUnit: (folder) =>
      isNaturalUnit(folder.name, namesIn(folder)) || (units.length > 0 && fitsCondition(folder)),
  };
}
