import type { Reader } from "../../facts/reader.js";
import { DATABASE_PART } from "../../model/databases.js";
import type { Inventory } from "../../model/inventory.js";
import { detailsOf, type Folder, type Item, type ScannedFolder } from "../../model/item.js";
import { extensionOf } from "../../model/paths.js";
import { joinSidecars } from "../../sources/takeout/sidecars.js";
import { NameMatcher, type Pair } from "./by-name.js";
import { Joiner } from "./joiner.js";
import { isSidecarExtension, isSurelySidecar } from "./kinds.js";
import { rejoinManaged } from "./managed.js";
import { findNamesakes } from "./namesakes.js";
import {
  FormerNeighbours,
  mayHoldCompanions,
  type Neighbour,
  type Neighbourhood,
  neighbourhoodsOf,
} from "./neighbours.js";

const isSidecar = ({ name }: { name: string }): boolean =>
  isSidecarExtension(extensionOf(name)) || DATABASE_PART.test(name);

/** Joins `companions` to `mains`, and gives the sidecars that found none. */
function joinByName(mains: readonly Neighbour[], companions: readonly Neighbour[], joiner: Joiner): Neighbour[] {
  if (companions.length === 0) return [];
  const matcher = new NameMatcher(mains.filter((file) => !isSidecar(file)));
  const join = (pair: Pair<Neighbour> | undefined): boolean =>
    pair !== undefined && joiner.join(pair.main.item, pair.companion.item, pair.tail);
  // First the halves, so that their own sidecars find the main file through them.
  for (const file of companions) if (!isSidecar(file)) join(matcher.asHalf(file));
  return companions.filter((file) => isSidecar(file) && !join(matcher.asSidecar(file)));
}

/** The new files that their names make the half of another. */
function halvesIn({ files }: Neighbourhood, independent: ReadonlySet<Item>, joiner: Joiner): Pair<Neighbour>[] {
  const mains = files.filter((file) => file.item.standing !== "foreign" && !isSidecar(file));
  const loose = mains.filter(({ item }) => joiner.isNew(item) && !independent.has(item));
  if (loose.length === 0) return [];
  const matcher = new NameMatcher(mains);
  return loose.flatMap((file) => matcher.asHalf(file) ?? []);
}

function joinWithin(
  neighbourhood: Neighbourhood,
  independent: ReadonlySet<Item>,
  joiner: Joiner,
  former: FormerNeighbours,
): void {
  // A user's own files in a target are never moved, so they keep company only with each other.
  const foreign = neighbourhood.files.filter(({ item }) => item.standing === "foreign");
  const others = neighbourhood.files.filter(({ item }) => item.standing !== "foreign");
  joinByName(
    foreign,
    foreign.filter(({ item }) => !item.managed && !item.details?.companions),
    joiner,
  );
  const loose = others.filter(({ item }) => joiner.isNew(item) && !independent.has(item));
  const alone = joinByName(others, loose, joiner);
  const orphans = alone.length === 0 ? [] : joinByName(former.of(neighbourhood), alone, joiner);
  for (const { item, name } of orphans) if (isSurelySidecar(name)) detailsOf(item).isOrphan = true;
}

/** Finds which files follow another, and what Takeout sidecars say. */
export class CompanionFinder {
  readonly #inventory: Inventory;
  readonly #folders: Map<Folder, ScannedFolder>;
  readonly #settled = new Map<Item, Item | undefined>();

  constructor(inventory: Inventory) {
    this.#inventory = inventory;
    this.#folders = new Map(inventory.folders.filter(mayHoldCompanions).map((each) => [each.folder, each]));
  }

  /** Tells it of a source's file that was brought in before, so that a new companion of it goes to the placed one. */
  noteSettled(source: Item, placed: Item | undefined): void {
    if (this.#folders.has(source.folder)) this.#settled.set(source, placed);
  }

  /** It must run before any rule is tried, as companions give facts. */
  async find(reader: Reader): Promise<void> {
    for (const { items } of this.#inventory.folders) rejoinManaged(items);
    const joiner = new Joiner(this.#settled);
    const counts = (item: Item): boolean => item.standing !== "bystander" || this.#settled.has(item);
    const neighbourhoods = neighbourhoodsOf(this.#folders.values(), counts);
    const former = new FormerNeighbours(this.#inventory, neighbourhoods, (item) => joiner.isNew(item));
    const independent = await joinSidecars(neighbourhoods, { reader, joiner, former });
    const halves = neighbourhoods.flatMap((each) => halvesIn(each, independent, joiner));
    for (const item of await findNamesakes(halves, reader)) independent.add(item);
    for (const neighbourhood of neighbourhoods) {
      joinWithin(neighbourhood, independent, joiner, former);
      await reader.progress.breathe();
    }
    await joiner.finish(reader);
  }
}
