import type { Naming } from "../model/companions.js";
import type { Root } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import { cleanName, companionName, fitStem, splitName } from "./file-names.js";
import type { PlannedFolder, PlannedTree } from "./planned-tree.js";
import type { Placement } from "./tasks.js";

/** A place in the planned tree. */
export interface Place {
  folder: PlannedFolder;
  name: string;
}

function namingOf({ item }: Placement, relations: Relations): Naming {
  return relations.following(item) ?? { tail: "" };
}

function nameOfCompanion(stem: string, ending: string, companion: Placement, relations: Relations): string {
  return companionName(
    stem,
    ending,
    relations.endingOf(relations.mainOf(companion.item)),
    namingOf(companion, relations),
  );
}

/** The folder of a companion whose main file is to lie in `dir`. Both are paths below their root. */
function dirOfCompanion(dir: string, companion: Placement, relations: Relations): string {
  const { folder = "" } = namingOf(companion, relations).head ?? {};
  if (!isWithin(folder, "..")) return joinPath(dir, folder);
  // A folder beside that of the main file only means something where the layout keeps the folders as they were.
  const [origin] = relations.originsOf(relations.mainOf(companion.item));
  const keepsFolders = dir !== "" && nameOf(dir) === nameOf(parentOf(origin?.path ?? ""));
  return keepsFolders ? joinPath(parentOf(dir), pathBelow("..", folder)) : dir;
}

/** The path below its root that a companion asks for, given that of its main file. */
export function pathOfCompanion(mainPath: string, companion: Placement, relations: Relations): string {
  const [stem, ending] = splitName(nameOf(mainPath), false);
  return joinPath(
    dirOfCompanion(parentOf(mainPath), companion, relations),
    nameOfCompanion(stem, ending, companion, relations),
  );
}

/** Names a file and its companions. */
export class SetNamer {
  readonly #tree: PlannedTree;
  readonly #relations: Relations;
  readonly #suffix: (number: number) => string;

  constructor(tree: PlannedTree, relations: Relations, suffix: (number: number) => string) {
    this.#tree = tree;
    this.#relations = relations;
    this.#suffix = suffix;
  }

  /** The places of a placement and then of its companions, with the suffix of this number. 1 gives none. */
  placesOf(placement: Placement, root: Root, wanted: string, number: number): [Place, ...Place[]] {
    const relations = this.#relations;
    const companions = placement.more?.companions ?? [];
    let dir = parentOf(wanted);
    const folder = this.#tree.wanted(root, dir);
    const { volume } = folder.root;
    const [stem, ending] = splitName(cleanName(nameOf(wanted), volume), placement.item.type === "folder");
    let suffix = number === 1 ? "" : cleanName(`${this.#suffix(number)}_`, volume).slice(0, -1);
    if (companions.length === 0) return [{ folder, name: fitStem(stem, suffix, [ending], volume) + ending }];
    const keepsName = (companion: Placement): boolean => namingOf(companion, relations).head?.name !== undefined;
    // Such a set cannot be renamed, so it gets a folder of its own.
    if (suffix !== "" && companions.some(keepsName)) [dir, suffix] = [joinPath(dir, stem + suffix), ""];
    const nameAfter = (start: string, companion: Placement): string =>
      cleanName(nameOfCompanion(start, ending, companion, relations), volume);
    const additions = companions.filter((each) => !keepsName(each)).map((each) => nameAfter("_", each).slice(1));
    const fitted = fitStem(stem, suffix, [ending, ...additions], volume);
    return [
      { folder: this.#tree.wanted(root, dir), name: fitted + ending },
      ...companions.map((companion) => ({
        folder: this.#tree.wanted(root, dirOfCompanion(dir, companion, relations)),
        name: nameAfter(fitted, companion),
      })),
    ];
  }
}
