import type { Duplicate } from "../decide/decisions.js";
import type { Remembered } from "../model/catalog.js";
import type { TransferMode } from "../model/config.js";
import type { Item } from "../model/item-table.js";
import type { Root } from "../model/item.js";
import { joinPath } from "../model/paths.js";

/** An entry that is to lie at some path. */
export class Wish {
  readonly kind = "wish";
  readonly item: Item;
  root: Root;
  /** The path below `root` that it asks for. */
  wanted: string;
  readonly transfer: TransferMode;
  /** The heading and the reason that a plan shows. */
  readonly label: Label;
  more: WishDetails | undefined;
  #folder: string | undefined;
  #name = "";

  constructor(item: Item, root: Root, wanted: string, transfer: TransferMode, label: Label, more?: WishDetails) {
    this.item = item;
    this.root = root;
    this.wanted = wanted;
    this.transfer = transfer;
    this.label = label;
    this.more = more;
  }

  /** The absolute path that it gets; `undefined` until then, and if it gets none. */
  get to(): string | undefined {
    return this.#folder === undefined ? undefined : joinPath(this.#folder, this.#name);
  }

  set to(path: string | undefined) {
    this.placeIn(path, "");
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

/** What only some wishes have. */
export interface WishDetails {
  role?: Remembered["role"];
  /** The roots that it may go to, if there are several. A name is taken once any of them has it. */
  pool?: readonly Root[];
  /** The entry is made from this item once that is in place, as a link to a keeper or an entry of a view is. */
  madeFrom?: Item;
  /** Some of the hard links to the same file, and the one whose copy it shares, so that it takes no room. */
  otherNames?: (Wish | Item)[];
  firstName?: Wish | undefined;
  /** The entry that it replaces, which goes first. */
  instead?: Discard;
  view?: { form: string; text?: string };
  /** The wishes of its companions, and for each of those the wish that it follows. */
  followers?: Wish[];
  leader?: Wish;
  /** Items that must leave before it can come. */
  waitsFor?: Item[];
  /** How a conflict was settled, for the plan's reason. */
  note?: string;
  /** An identical entry lies at `to` already. */
  isThere?: true;
}

/** An entry that is to go: to the trash, or for good if it is a symlink that Refinery made. */
export interface Discard {
  kind: "discard";
  item: Item;
  label: Label;
  duplicate?: Duplicate;
  /** It goes only so that another file can have its name. */
  makesRoom?: true;
  /** Its companions, which go with it. */
  followers?: Discard[];
}

export type Task = Wish | Discard;

export function moreOf(wish: Wish): WishDetails {
  return (wish.more ??= {});
}

export function withFollowers(wish: Wish): Wish[] {
  return wish.more?.followers ? [wish, ...wish.more.followers] : [wish];
}
