import { addTo, groupBy, obtain } from "../../model/collections.js";
import { type Inventory, itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import type { Folder, Root, ScannedFolder } from "../../model/item.js";
import { nameOf, parentOf } from "../../model/paths.js";
import type { Neighbour, Neighbourhood, SourceType } from "../../sources/source-type.js";
import { sourceTypeOf } from "../../sources/table.js";
import type { Joiner } from "./joiner.js";

const neighbour = (item: Item, name = item.name): Neighbour => ({ item, name: name.normalize("NFC"), size: item.size });

/** The folders of a scan, as the places in which companions are looked for. Only those that are asked for are made. */
export class Neighbourhoods {
  readonly #inventory: Inventory;
  readonly #counts: (item: Item) => boolean;
  readonly #known = new Map<string | Folder, Neighbourhood>();
  readonly #units = new Map<Neighbourhood, Neighbour[]>();
  #byPath: Map<string, ScannedFolder[]> | undefined;
  #byParent: Map<string, string[]> | undefined;

  constructor(inventory: Inventory, counts: (item: Item) => boolean) {
    this.#inventory = inventory;
    this.#counts = counts;
  }

  /**
   * Those with such a name in them, unless all their files are settled, and all of an export. It is quick, so that other
   * folders cost next to nothing.
   */
  withNames(hints: RegExp, isSettled: (item: Item) => boolean): Neighbourhood[] {
    for (const scanned of this.#inventory.folders) {
      const { sidecars } = sourceTypeOf(scanned.folder.root.source);
      const { items } = scanned;
      if (sidecars !== undefined || (!items.every(isSettled) && items.some(({ name }) => hints.test(name))))
        this.#add(scanned);
    }
    return [...this.#known.values()];
  }

  at(path: string, root: Root): Neighbourhood | undefined {
    this.#byPath ??= groupBy(this.#inventory.folders, ({ folder }) => folder.path);
    const scanned = this.#byPath.get(path)?.find(({ folder }) => folder.root === root);
    return scanned && (this.#known.get(keyOfFolder(scanned.folder)) ?? this.#add(scanned));
  }

  foldersIn(path: string): readonly string[] {
    this.#byParent ??= groupBy(
      this.#inventory.folders.map(({ folder }) => folder.path),
      parentOf,
    );
    return this.#byParent.get(path) ?? [];
  }

  /** Its files and its units. */
  entriesOf(neighbourhood: Neighbourhood): readonly Neighbour[] {
    const units = this.#units.get(neighbourhood);
    return units ? neighbourhood.files.concat(units) : neighbourhood.files;
  }

  #add({ folder, items }: ScannedFolder): Neighbourhood {
    const found = obtain(this.#known, keyOfFolder(folder), (): Neighbourhood => ({ folder, files: [] }));
    for (const item of items.filter(this.#counts)) {
      if (item.type === "folder") addTo(this.#units, found, neighbour(item));
      else found.files.push(neighbour(item));
    }
    return found;
  }
}

function keyOfFolder(folder: Folder): string | Folder {
  return sourceTypeOf(folder.root.source).sidecars?.folderKey?.(folder.path) ?? folder;
}

/** The managed files that came from each folder, for sidecars that arrive there after their main file has left. */
export class FormerNeighbours {
  readonly #inventory: Inventory;
  readonly #joiner: Joiner;
  /** The folders that may ask. Where several exports are at hand, each has its own of one name. */
  readonly #asking: Map<string, Neighbourhood[]>;
  #byFolder: Map<string, Neighbour[]> | undefined;

  constructor(inventory: Inventory, all: readonly Neighbourhood[], joiner: Joiner) {
    this.#inventory = inventory;
    this.#joiner = joiner;
    const hasNews = ({ files }: Neighbourhood): boolean => files.some(({ item }) => joiner.isNew(item));
    this.#asking = new Map([...groupBy(all, keyOfNeighbourhood)].filter(([, alike]) => alike.some(hasNews)));
  }

  /** A name that several files have had in turn, as on a card that is used again, is left out. */
  of(neighbourhood: Neighbourhood): Neighbour[] {
    const key = keyOfNeighbourhood(neighbourhood);
    const former = (this.#byFolder ??= this.#index()).get(key);
    if (!former) return [];
    const present = new Set(this.#asking.get(key)?.flatMap(({ files }) => files.map(({ name }) => name)));
    return [...groupBy(former, ({ name }) => name).values()].flatMap(([first, ...others]) =>
      first && !present.has(first.name) && others.every(({ item }) => item === first.item) ? [first] : [],
    );
  }

  #index(): Map<string, Neighbour[]> {
    const sources = this.#inventory.roots.flatMap(({ source }) => source ?? []);
    const exports = new Map(sources.filter((each) => sourceTypeOf(each).sidecars).map((each) => [each.name, each]));
    const byFolder = new Map<string, Neighbour[]>();
    for (const item of itemsOf(this.#inventory)) {
      if (this.#joiner.statusOf(item) !== "managed" || item.type === "folder") continue;
      for (const { source, path } of this.#joiner.relations.originsOf(item)) {
        const key = keyOf(source, parentOf(path), sourceTypeOf(exports.get(source)));
        if (this.#asking.has(key)) addTo(byFolder, key, neighbour(item, nameOf(path)));
      }
    }
    return byFolder;
  }
}

function keyOf(source: string, dir: string, { sidecars }: SourceType): string {
  return `${source}\0${sidecars?.lastingKey?.(dir) ?? dir}`.normalize("NFC");
}

function keyOfNeighbourhood({ folder }: Neighbourhood): string {
  return keyOf(folder.root.source?.name ?? "", folder.dir, sourceTypeOf(folder.root.source));
}
