import { groupBy } from "../model/collections.js";
import { tailOf } from "../model/companions.js";
import { DATABASE_PART } from "../model/databases.js";
import { companionsOf, type Item } from "../model/item.js";

const partsOf = (item: Item): Item[] => companionsOf(item).filter((part) => DATABASE_PART.test(`_${tailOf(part)}`));

/** Equal for databases with the same logs. One with a log that no other has is like none. */
function stateOf(database: Item): string | Item {
  const parts = partsOf(database);
  if (parts.some(({ content }) => content === 0)) return database;
  return String(parts.map(({ content }) => content).sort((a, b) => a - b));
}

/**
 * Splits sets of identical files where their write-ahead logs differ. Such databases hold different rows,
 * and a keeper that inherited the other's log would be changed by it.
 */
export function splitDatabases(sets: readonly Item[][]): Item[][] {
  return sets.flatMap((set) =>
    set.some((item) => partsOf(item).length > 0) ? [...groupBy(set, stateOf).values()] : [set],
  );
}
