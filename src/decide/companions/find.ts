import type { Reader } from "../../facts/reader.js";
import { isShotName, isSurelySidecar } from "../../formats/companion-names.js";
import type { CompanionRule } from "../../formats/companion-table.js";
import { isPinned } from "../../model/catalog.js";
import { obtain } from "../../model/collections.js";
import type { Inventory } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { isLinkedByPath } from "../../model/item.js";
import type { Notice } from "../../model/progress.js";
import type { Relations } from "../../model/relations.js";
import type { SkipReason } from "../../model/status.js";
import type { Statuses } from "../../model/statuses.js";
import type { Neighbour, Neighbourhood, SidecarTools } from "../../sources/source-type.js";
import { SOURCE_TYPES, sourceTypeOf } from "../../sources/table.js";
import type { Imported } from "../imported.js";
import { Mains, NameMatcher, type Pair } from "./by-name.js";
import { Joiner } from "./joiner.js";
import { rejoinManaged } from "./managed.js";
import { FormerNeighbours, Neighbourhoods } from "./neighbours.js";
import { findNamesakes } from "./shots.js";

/** The pairs that names make within the folders of one scan. */
class Pairing {
  readonly #matcher: NameMatcher;
  readonly #neighbourhoods: Neighbourhoods;
  readonly #joiner: Joiner;

  constructor(matcher: NameMatcher, neighbourhoods: Neighbourhoods, joiner: Joiner) {
    this.#matcher = matcher;
    this.#neighbourhoods = neighbourhoods;
    this.#joiner = joiner;
  }

  /** The pairs that these files make with the main files that `isMain` allows. */
  pairs(
    files: readonly Neighbour[],
    home: Neighbourhood,
    isMain: (item: Item) => boolean,
    roles?: Pair["role"][],
  ): Pair[] {
    const known = new Map<Neighbourhood, Mains>();
    const mainsOf = (each: Neighbourhood | undefined): Mains | undefined =>
      each &&
      obtain(known, each, () => new Mains(this.#neighbourhoods.entriesOf(each).filter(({ item }) => isMain(item))));
    return files.flatMap((file) => {
      const mainsAt = (path: string): Mains | undefined =>
        mainsOf(path === file.item.folder.path ? home : this.#neighbourhoods.at(path, home.folder.root));
      return this.#matcher.pairOf(file, mainsAt, roles) ?? [];
    });
  }

  /** Joins each companion after its main file, which may follow a third. Gives those that were joined. */
  join(pairs: readonly Pair[], join: (pair: Pair) => boolean = (pair) => this.#joiner.joinPair(pair)): Set<Item> {
    const waiting = new Map(pairs.map((pair) => [pair.companion.item, pair]));
    const joined = new Set<Item>();
    const take = (item: Item): void => {
      const pair = waiting.get(item);
      if (!pair) return;
      waiting.delete(item);
      take(pair.main.item);
      if (join(pair)) joined.add(item);
    };
    // First the halves, so that they have their places before any sidecar.
    for (const { companion, role } of pairs) if (role === "half") take(companion.item);
    for (const { companion } of pairs) take(companion.item);
    return joined;
  }
}

const isForeign = (item: Item): boolean => item.statusAtScan === "foreign";

/** A user's own files in a target keep company with each other, and their sidecars also with placed files. */
function joinForeign(home: Neighbourhood, pairing: Pairing, joiner: Joiner): void {
  const isFree = ({ item }: Neighbour): boolean =>
    isForeign(item) && !item.managed && joiner.relations.companionsOf(item).length === 0;
  const files = home.files.filter(isFree);
  const isPlaced = (item: Item): boolean => {
    const main = joiner.relations.mainOf(item);
    return joiner.statusOf(main) === "managed" || (isForeign(main) && isPinned(main.managed));
  };
  const sidecars = files.filter(({ name }) => !isShotName(name));
  const ofPlaced = pairing
    .pairs(sidecars, home, (item) => isForeign(item) || isPlaced(item), ["sidecar"])
    .filter(({ main }) => isPlaced(main.item));
  const guests = pairing.join(ofPlaced, (pair) => joiner.joinGuest(pair));
  const rest = files.filter(({ item }) => !guests.has(item));
  pairing.join(pairing.pairs(rest, home, isForeign), (pair) =>
    isPlaced(pair.main.item) ? joiner.joinGuest(pair) : joiner.joinPair(pair),
  );
}

/** Offers the files that found no main file to those that have left their folder before. */
function joinToFormer(alone: readonly Neighbour[], mains: readonly Neighbour[], matcher: NameMatcher): Pair[] {
  const former = new Mains(mains);
  return alone.flatMap((file) => {
    const mainsAt = (path: string): Mains | undefined => (path === file.item.folder.path ? former : undefined);
    return matcher.pairOf(file, mainsAt, ["sidecar", "part"]) ?? [];
  });
}

/** Gives the files that their sidecars show to be nobody's companion. */
async function joinSidecarsOfAllTypes(all: readonly Neighbourhood[], tools: SidecarTools): Promise<Set<Item>> {
  const independent = new Set<Item>();
  for (const { sidecars } of Object.values(SOURCE_TYPES)) {
    if (!sidecars) continue;
    const ownOrOrdinary = all.filter(
      ({ folder }) => (sourceTypeOf(folder.root.source).sidecars ?? sidecars) === sidecars,
    );
    for (const item of await sidecars.join(ownOrOrdinary, tools)) independent.add(item);
  }
  return independent;
}

export interface Companions {
  relations: Relations;
  statuses: Statuses;
  /** The sidecars whose main file was not found. */
  orphans: ReadonlySet<Item>;
  notices: readonly Notice[];
}

/** Finds which files follow another, and what sidecars say. A new companion of an imported file goes to the placed one. */
export async function findCompanions(
  inventory: Inventory,
  rules: readonly CompanionRule[],
  imported: Imported,
  reader: Reader,
): Promise<Companions> {
  const joiner = new Joiner(imported);
  rejoinManaged(inventory, joiner);
  const counts = (item: Item): boolean => joiner.statusOf(item) !== "skipped" || joiner.isImported(item);
  const neighbourhoods = new Neighbourhoods(inventory, counts);
  const matcher = new NameMatcher(rules, (path) => neighbourhoods.foldersIn(path));
  const hinted = neighbourhoods.withNames(
    matcher.hints,
    (item) => joiner.statusOf(item) === "managed" || joiner.isImported(item),
  );
  const former = new FormerNeighbours(inventory, hinted, joiner);
  const independent = await joinSidecarsOfAllTypes(hinted, { inventory, reader, joiner, former });
  const pairing = new Pairing(matcher, neighbourhoods, joiner);
  // What a rule takes out of a unit is planned only for a unit that goes by itself.
  const isLoose = ({ item }: Neighbour): boolean =>
    joiner.isNew(item) && !independent.has(item) && !joiner.isJoined(item) && !inventory.nested.has(item);
  const pairs: Pair[] = [];
  for (const home of hinted) {
    const loose = neighbourhoods.entriesOf(home).filter(isLoose);
    for (const pair of pairing.pairs(loose, home, (item) => !isForeign(item))) pairs.push(pair);
    await reader.progress.breathe();
  }
  const halves = pairs.filter(({ role }) => role === "half");
  for (const item of await findNamesakes(halves, reader)) independent.add(item);
  const mayFollow = ({ main, companion }: Pair): boolean =>
    !independent.has(companion.item) && (!isLinkedByPath(companion.item) || isLinkedByPath(main.item));
  const joined = pairing.join(pairs.filter(mayFollow));
  for (const home of hinted) {
    joinForeign(home, pairing, joiner);
    const alone = home.files.filter((file) => isLoose(file) && !joined.has(file.item) && !isShotName(file.name));
    const late = alone.length === 0 ? undefined : pairing.join(joinToFormer(alone, former.of(home), matcher));
    for (const { item, name } of alone) if (!late?.has(item) && isSurelySidecar(name)) joiner.orphans.add(item);
    await reader.progress.breathe();
  }
  await joiner.finish(reader);
  const { relations, orphans, skipped, notices } = joiner;
  const statuses = imported.statuses
    .skipping(skipped.keys(), (item) => skipped.get(item) as SkipReason)
    .withGuests(joiner.guests);
  return { relations, statuses, orphans, notices };
}
