import type { Reader } from "../../facts/reader.js";
import { isSidecarExtension, isSurelySidecar } from "../../formats/companion-names.js";
import { DATABASE_PART } from "../../model/databases.js";
import type { Inventory } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { extensionOf } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import type { Relations } from "../../model/relations.js";
import type { SkipReason } from "../../model/status.js";
import type { Statuses } from "../../model/statuses.js";
import type { Neighbour, Neighbourhood, SidecarTools } from "../../sources/source-type.js";
import { SOURCE_TYPES, sourceTypeOf } from "../../sources/table.js";
import type { Imported } from "../imported.js";
import { NameMatcher, type Pair } from "./by-name.js";
import { Joiner } from "./joiner.js";
import { rejoinManaged } from "./managed.js";
import { findNamesakes } from "./namesakes.js";
import { FormerNeighbours, mayHoldCompanions, neighbourhoodsOf } from "./neighbours.js";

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
  const mains = files.filter((file) => file.item.statusAtScan !== "foreign" && !isSidecar(file));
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
  const foreign = neighbourhood.files.filter(({ item }) => item.statusAtScan === "foreign");
  const others = neighbourhood.files.filter(({ item }) => item.statusAtScan !== "foreign");
  joinByName(
    foreign,
    foreign.filter(({ item }) => !item.managed && joiner.relations.companionsOf(item).length === 0),
    joiner,
  );
  const loose = others.filter(({ item }) => joiner.isNew(item) && !independent.has(item));
  const alone = joinByName(others, loose, joiner);
  const orphans = alone.length === 0 ? [] : joinByName(former.of(neighbourhood), alone, joiner);
  for (const { item, name } of orphans) if (isSurelySidecar(name)) joiner.orphans.add(item);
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
export async function findCompanions(inventory: Inventory, imported: Imported, reader: Reader): Promise<Companions> {
  const joiner = new Joiner(imported);
  for (const { items } of inventory.folders) rejoinManaged(items, joiner);
  const counts = (item: Item): boolean => joiner.statusOf(item) !== "skipped" || joiner.isImported(item);
  const neighbourhoods = neighbourhoodsOf(inventory.folders.filter(mayHoldCompanions), counts);
  const former = new FormerNeighbours(inventory, neighbourhoods, joiner);
  const independent = await joinSidecarsOfAllTypes(neighbourhoods, { reader, joiner, former });
  const halves = neighbourhoods.flatMap((each) => halvesIn(each, independent, joiner));
  for (const item of await findNamesakes(halves, reader, joiner)) independent.add(item);
  for (const neighbourhood of neighbourhoods) {
    joinWithin(neighbourhood, independent, joiner, former);
    await reader.progress.breathe();
  }
  await joiner.finish(reader);
  const { relations, orphans, skipped, notices } = joiner;
  const statuses = imported.statuses.skipping(skipped.keys(), (item) => skipped.get(item) as SkipReason);
  return { relations, statuses, orphans, notices };
}
