import { union, withGains } from "./carried.js";
import type { Carried, Origin } from "./catalog.js";
import type { Chosen } from "./choices.js";
import { Column } from "./column.js";
import { CompanionList, type Head, type Naming } from "./companions.js";
import type { Item } from "./item-table.js";
import { presentOrigin } from "./item.js";
import type { Moment } from "./moment.js";
import { nameOf, stemOf } from "./paths.js";

/** How a companion follows its main file. */
export interface Following extends Naming {
  main: Item;
  /** It belongs to a duplicate that stays, so the keeper gets a copy. */
  lent?: true | undefined;
  /** Another program has written it beside a placed file, and goes on changing it. So it gets no record. */
  isGuest?: true | undefined;
  /** It holds some of the main file's content, as a part of a split archive does. */
  isPart?: true | undefined;
}

const NO_ITEMS: readonly Item[] = [];

/** What items have from elsewhere: their companions, the values and origins of sidecars and duplicates, and choices. */
export class Relations {
  /** What the user has decided. The catalog does not get it, so that it can be forgotten. */
  readonly chosen: ReadonlyMap<Item, Readonly<Chosen>>;
  protected readonly followings: Column<Following>;
  protected readonly lists: Column<CompanionList>;
  protected readonly carried: Column<Carried>;
  protected readonly origins: Column<Origin[]>;

  constructor(other?: Relations, chosen = other?.chosen) {
    this.chosen = chosen ?? new Map();
    this.followings = new Column(other?.followings);
    this.lists = new Column(other?.lists);
    this.carried = new Column(other?.carried);
    this.origins = new Column(other?.origins);
  }

  following(companion: Item): Following | undefined {
    return this.followings.get(companion);
  }

  /** The file that it follows, or else itself. */
  mainOf(item: Item): Item {
    return this.followings.get(item)?.main ?? item;
  }

  tailOf(companion: Item): string {
    return this.followings.get(companion)?.tail ?? "";
  }

  companionsOf(main: Item): readonly Item[] {
    return this.lists.get(main)?.items ?? NO_ITEMS;
  }

  /** The companion that `main` has in the place of one with this tail. */
  companionAt(main: Item, tail: string, head?: Head): Item | undefined {
    return this.lists.get(main)?.at({ tail, head });
  }

  carriedBy(item: Item): Carried | undefined {
    return this.carried.get(item) ?? item.managed?.record.carried;
  }

  /** The albums of a file's set, with those that the user has put it in. */
  albumsOf(item: Item): string[] | undefined {
    const main = this.mainOf(item);
    return union(this.carriedBy(main)?.albums, this.chosen.get(main)?.albums);
  }

  /** The date that the user has given it. It outranks all others. */
  decidedDateOf(main: Item): Moment | undefined {
    return this.chosen.get(main)?.taken ?? this.carriedBy(main)?.decided;
  }

  /** The origins that the catalog has or will get for it; `undefined` if that is just where it lies. */
  knownOrigins(item: Item): Origin[] | undefined {
    return this.origins.get(item) ?? item.managed?.record.origins;
  }

  originsOf(item: Item): Origin[] {
    return this.knownOrigins(item) ?? [presentOrigin(item)];
  }

  /** The extension, with its dot, that a file had when it was found. */
  endingOf(item: Item): string {
    const name = nameOf(this.knownOrigins(item)?.[0]?.path ?? item.name);
    return name.slice(stemOf(name).length);
  }

  /** Whether it has carried values that the catalog lacks. */
  hasNewValues(item: Item): boolean {
    return this.carried.has(item);
  }

  hasNewOrigins(item: Item): boolean {
    return this.origins.has(item);
  }

  /** Whether it has nothing from any other file. */
  isAlone(item: Item): boolean {
    if (this.chosen.size > 0 && this.chosen.has(item)) return false;
    return !this.followings.has(item) && !this.lists.has(item) && !this.carried.has(item) && !this.origins.has(item);
  }
}

export const NO_RELATIONS = new Relations();

/** A copy of some relations for one stage to change, which it hands on as plain `Relations`. */
export class RelationsDraft extends Relations {
  /** The lists that it has made itself. All others are shared with the relations that it was copied from. */
  readonly #own = new Column<CompanionList>();

  /** Makes `companion` follow `main`. If its place is taken, its tail gets a number. */
  attach(main: Item, companion: Item, tail: string, more: Omit<Following, "main" | "tail"> = {}): void {
    const list = this.#own.get(main) ?? this.#newList(main, () => true);
    this.followings.set(companion, { main, tail: list.add(companion, { tail, head: more.head }), ...more });
  }

  detach(companion: Item): void {
    const main = this.followings.get(companion)?.main;
    if (main) this.keepCompanions(main, (other) => other !== companion);
    this.followings.delete(companion);
  }

  keepCompanions(main: Item, keeps: (companion: Item) => boolean): void {
    this.#newList(main, keeps);
  }

  setCarried(item: Item, carried: Carried): void {
    this.carried.set(item, carried);
  }

  /** Adds what other copies of an item knew. Says whether its facts changed by it. */
  gainCarried(item: Item, others: readonly Carried[]): boolean {
    const carried = withGains(this.carriedBy(item), others);
    if (carried) this.carried.set(item, carried);
    return carried !== undefined;
  }

  setOrigins(item: Item, origins: Origin[]): void {
    this.origins.set(item, origins);
  }

  #newList(main: Item, keeps: (companion: Item) => boolean): CompanionList {
    const list = new CompanionList(this.lists.get(main), keeps);
    this.lists.set(main, list);
    this.#own.set(main, list);
    return list;
  }
}
