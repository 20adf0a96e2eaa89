import { isShotName, shotEndingOf } from "../formats/companion-names.js";
import { groupBy, obtain } from "../model/collections.js";
import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import type { Root } from "../model/item.js";
import { joinPath, nameOf, parentOf } from "../model/paths.js";
import { cleanName, fitStem, nameKey } from "./file-names.js";
import { NamesInFolder } from "./names-in-folder.js";
import type { Placement } from "./tasks.js";

/** Who has a name: an entry that is there and stays, one that is to come, or a folder. */
export type Occupant = Item | Placement | PlannedFolder;

interface TreeContext {
  inventory: Inventory;
  subfolders: Map<string, string[]>;
  isLeaving(item: Item): boolean;
  suffix(number: number): string;
}

/** A folder as it will be once the plan is applied. Names compare as its volume compares them. */
export class PlannedFolder {
  readonly path: string;
  readonly root: Root;
  /** Entries that have this folder's name, or that of one above it, and must leave before it can be made. */
  readonly waitsFor: readonly Item[];
  readonly #context: TreeContext;
  #occupants: NamesInFolder<Occupant> | undefined;
  // Most folders need none of these, and an empty one takes as much memory as five files.
  #nextSuffix: Map<string, number> | undefined;
  #leaving: Map<string, Item> | undefined;
  /** Each ending that a picture, video or sidecar in it has had. An index of stems would double its memory. */
  #shotEndings: Set<string> | undefined;

  constructor(path: string, root: Root, waitsFor: readonly Item[], context: TreeContext) {
    this.path = path;
    const { foldersByPath, roots } = context.inventory;
    // A target that is yet to be made has not been scanned.
    this.root = foldersByPath.get(path)?.folder.root ?? roots.find((each) => each.path === path) ?? root;
    this.waitsFor = waitsFor;
    this.#context = context;
  }

  /** For each name that has met a conflict, the next suffix to try. */
  get nextSuffix(): Map<string, number> {
    return (this.#nextSuffix ??= new Map<string, number>());
  }

  occupant(name: string): Occupant | undefined {
    return this.#load().get(nameKey(name, this.root.volume));
  }

  /** The pictures, videos and sidecars that have the stem of this name, if it is the name of one. */
  namesakes(name: string): Occupant[] {
    this.#load();
    const endings = this.#shotEndings;
    const ending = endings && shotEndingOf(name);
    if (!endings || ending === undefined || (endings.size === 1 && endings.has(ending))) return [];
    const [stem, isShot] = [name.slice(0, -ending.length), isShotName(name)];
    const found: Occupant[] = [];
    for (const other of endings) {
      const occupant = other !== ending && (isShot || isShotName(`_${other}`)) && this.occupant(stem + other);
      if (occupant) found.push(occupant);
    }
    return found;
  }

  #noteEnding(name: string): void {
    const ending = shotEndingOf(name);
    if (ending !== undefined) (this.#shotEndings ??= new Set()).add(ending);
  }

  /** The entry that has this name now, and gives it up. */
  leaver(name: string): Item | undefined {
    this.#load();
    return this.#leaving?.get(nameKey(name, this.root.volume));
  }

  give(name: string, occupant: Occupant | undefined): void {
    const key = nameKey(name, this.root.volume);
    this.#noteEnding(name);
    if (occupant) this.#load().set(key, occupant);
    else this.#load().delete(key);
  }

  /** Frees the name of an entry that is there now, or gives it back. */
  setLeaving(item: Item, isLeaving: boolean): void {
    this.give(item.name, isLeaving ? undefined : item);
    if (isLeaving) (this.#leaving ??= new Map()).set(nameKey(item.name, this.root.volume), item);
    else this.#leaving?.delete(nameKey(item.name, this.root.volume));
  }

  /** The folder of this name inside it. Where a file has the name, the folder gets a suffix. */
  subfolder(wanted: string): PlannedFolder {
    const stem = cleanName(wanted, this.root.volume);
    for (let number = 1; ; number++) {
      const name = fitStem(stem, number === 1 ? "" : this.#context.suffix(number), [""], this.root.volume);
      const occupant = this.occupant(name);
      if (occupant instanceof PlannedFolder) return occupant;
      if (occupant) continue;
      const leaver = this.leaver(name);
      const folder = new PlannedFolder(
        joinPath(this.path, name),
        this.root,
        leaver ? [...this.waitsFor, leaver] : this.waitsFor,
        this.#context,
      );
      this.give(name, folder);
      return folder;
    }
  }

  /** Says that no more names are expected to be given in it. */
  pack(): void {
    this.#occupants?.pack();
  }

  #load(): NamesInFolder<Occupant> {
    if (this.#occupants) return this.#occupants;
    const occupants = (this.#occupants = new NamesInFolder<Occupant>());
    const { inventory, subfolders } = this.#context;
    for (const item of inventory.foldersByPath.get(this.path)?.items ?? []) {
      this.#noteEnding(item.name);
      const holders = this.#context.isLeaving(item) ? (this.#leaving ??= new Map<string, Item>()) : occupants;
      holders.set(nameKey(item.name, this.root.volume), item);
    }
    for (const path of subfolders.get(this.path) ?? []) {
      occupants.set(nameKey(nameOf(path), this.root.volume), new PlannedFolder(path, this.root, [], this.#context));
    }
    return occupants;
  }
}

/** The tree of all roots as it will be. Only the folders that the plan touches are ever built. */
export class PlannedTree {
  readonly #context: TreeContext;
  readonly #existing = new Map<string, PlannedFolder>();
  readonly #wanted = new Map<Root, Map<string, PlannedFolder>>();

  constructor(inventory: Inventory, isLeaving: (item: Item) => boolean, suffix: (number: number) => string) {
    const folders = new Set([
      ...inventory.foldersByPath.keys(),
      ...inventory.roots.filter((root) => root.isTarget).map((root) => root.path),
    ]);
    folders.delete("/");
    this.#context = { inventory, subfolders: groupBy(folders, parentOf), isLeaving, suffix };
  }

  /** A folder that is there now, or a root. */
  existing(path: string, root: Root): PlannedFolder {
    return obtain(this.#existing, path, () => {
      const parent = path === "/" ? undefined : this.#context.inventory.foldersByPath.get(parentOf(path));
      const known = parent && this.existing(parent.folder.path, parent.folder.root).occupant(nameOf(path));
      return known instanceof PlannedFolder ? known : new PlannedFolder(path, root, [], this.#context);
    });
  }

  /** The folder in which files go that ask for `dir` below `root`. */
  wanted(root: Root, dir: string): PlannedFolder {
    const known = obtain(this.#wanted, root, () => new Map<string, PlannedFolder>());
    return obtain(known, dir, () =>
      dir === "" ? this.existing(root.path, root) : this.wanted(root, parentOf(dir)).subfolder(nameOf(dir)),
    );
  }
}
