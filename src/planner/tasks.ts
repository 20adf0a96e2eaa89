import type { Duplicate } from "../decide/decisions.js";
import type { Remembered } from "../model/catalog.js";
import type { TransferMode } from "../model/config.js";
import type { Item } from "../model/item-table.js";
import type { Root } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { TagsOfLine } from "../operations/common.js";

/** An entry that is to lie at some path. */
export class Placement {
  readonly item: Item;
  root: Root;
  /** The path below `root` that it asks for. */
  wanted: string;
  readonly transfer: TransferMode;
  /** The heading and the reason that a plan shows. */
  readonly label: Label;
  more: PlacementDetails | undefined;
  #folder: string | undefined;
  #name = "";

  constructor(item: Item, root: Root, wanted: string, transfer: TransferMode, label: Label, more?: PlacementDetails) {
    this.item = item;
    this.root = root;
    this.wanted = wanted;
    this.transfer = transfer;
    this.label = label;
    this.more = more;
  }

  /** No field, which a million placements would each hold. */
  get kind(): "placement" {
    return "placement";
  }

  /** The absolute path that it gets; `undefined` until then, and if it gets none. */
  get to(): string | undefined {
    return this.#folder === undefined ? undefined : joinPath(this.#folder, this.#name);
  }

  set to(path: string | undefined) {
    this.placeIn(path, "");
  }

  /** Whether `to` is the path that it asks for. Joining both to compare them would take a tenth of the planner's time. */
  get getsWanted(): boolean {
    const [folder, name, { wanted, root }] = [this.#folder, this.#name, this];
    if (folder === undefined || name === "") return folder === joinPath(root.path, wanted);
    return nameOf(wanted) === name && isWithin(folder, root.path) && parentOf(wanted) === pathBelow(root.path, folder);
  }

  /** Sets `to` in two parts, which it shares with others. Whole paths would take a fifth of a plan's memory. */
  placeIn(folder: string | undefined, name: string): void {
    this.#folder = folder;
    this.#name = name;
  }
}

export interface Label {
  group: string;
  reason: string;
}

/** What only some placements have. */
export interface PlacementDetails {
  role?: Remembered["role"];
  /** The roots that it may go to, if there are several. A name is taken once any of them has it. */
  pool?: readonly Root[];
  /** The entry is made from this item once that is in place, as a link to a keeper or an entry of a view is. */
  madeFrom?: Item;
  /** Some other hard links to the same file. Only `firstName` is copied to another volume, so the rest take no room. */
  otherNames?: (Placement | Item)[];
  firstName?: Placement | undefined;
  /** The entry that it replaces, which goes first. */
  replaces?: Removal;
  view?: { form: string; text?: string };
  /** The placements of its companions, and in each of those, that of the main file. */
  companions?: Placement[];
  main?: Placement;
  /** Items that must leave before it can come. */
  waitsFor?: Item[];
  /** How a conflict was resolved, for the plan's reason. */
  note?: string;
  /** The tags that its copy gets on the way. */
  tags?: { tags: TagsOfLine; reason: string };
  /** An identical entry lies at `to` already. */
  isThere?: true;
}

/** An entry that is to go: to the trash, or for good if it is a symlink that Refinery made. */
export interface Removal {
  kind: "removal";
  item: Item;
  label: Label;
  duplicate?: Duplicate;
  /** It goes only so that another file can have its name. */
  makesRoom?: true;
  /** Its companions, which go with it. */
  companions?: Removal[];
}

export type Task = Placement | Removal;

export function moreOf(placement: Placement): PlacementDetails {
  return (placement.more ??= {});
}

export function withCompanions(placement: Placement): Placement[] {
  return placement.more?.companions ? [placement, ...placement.more.companions] : [placement];
}
