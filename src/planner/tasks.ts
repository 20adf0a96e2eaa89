import type { Duplicate } from "../decide/decisions.js";
import type { Verdicts } from "../decide/verdicts.js";
import type { Remembered } from "../model/catalog.js";
import type { TransferMode } from "../model/config.js";
import type { Item } from "../model/item-table.js";
import type { Root } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { TagsOfLine } from "../operations/common.js";

/** What the placements of one rule have in common. Each field of their own takes 8 MB for a million. */
interface Route {
  readonly root: Root;
  readonly wanted: Wanted;
  readonly transfer: TransferMode;
  readonly label: Label;
}

/** A path below a root, or the verdicts that hold one for each item. */
export type Wanted = string | Verdicts;

const lastRoutes = new WeakMap<Label, Route>();

function shared(route: Route): Route {
  if (typeof route.wanted === "string") return route;
  const last = lastRoutes.get(route.label);
  if (last?.root === route.root && last.transfer === route.transfer && last.wanted === route.wanted) return last;
  lastRoutes.set(route.label, route);
  return route;
}

/** An entry that is to lie at some path. */
export class Placement {
  readonly item: Item;
  more: PlacementDetails | undefined;
  #route: Route;
  /** A folder alone, if the item keeps its name there. Whole paths would take a fifth of a plan's memory. */
  #place: string | { folder: string; name: string } | undefined;

  constructor(item: Item, root: Root, wanted: Wanted, transfer: TransferMode, label: Label, more?: PlacementDetails) {
    this.item = item;
    this.#route = shared({ root, wanted, transfer, label });
    this.more = more;
  }

  get kind(): "placement" {
    return "placement";
  }

  get root(): Root {
    return this.#route.root;
  }

  set root(root: Root) {
    this.#route = shared({ ...this.#route, root });
  }

  /** The path below `root` that it asks for. */
  get wanted(): string {
    const { wanted } = this.#route;
    return typeof wanted === "string" ? wanted : (wanted.wantedBy(this.item) ?? "");
  }

  set wanted(wanted: string) {
    this.#route = { ...this.#route, wanted };
  }

  get transfer(): TransferMode {
    return this.#route.transfer;
  }

  /** The heading and the reason that a plan shows. */
  get label(): Label {
    return this.#route.label;
  }

  /** The absolute path that it gets; `undefined` until then, and if it gets none. */
  get to(): string | undefined {
    const place = this.#place;
    if (place === undefined) return undefined;
    return typeof place === "string" ? joinPath(place, this.item.name) : joinPath(place.folder, place.name);
  }

  set to(path: string | undefined) {
    this.#place = path === undefined ? undefined : { folder: path, name: "" };
  }

  /** Whether `to` is the path that it asks for. Joining both to compare them would take a tenth of the planner's time. */
  get getsWanted(): boolean {
    const [place, { wanted, root, item }] = [this.#place, this];
    if (place === undefined) return false;
    const [folder, name] = typeof place === "string" ? [place, item.name] : [place.folder, place.name];
    if (name === "") return folder === joinPath(root.path, wanted);
    return nameOf(wanted) === name && isWithin(folder, root.path) && parentOf(wanted) === pathBelow(root.path, folder);
  }

  /** Sets `to` in two parts, which it shares with others. */
  placeIn(folder: string, name: string): void {
    this.#place = name === this.item.name ? folder : { folder, name };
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
