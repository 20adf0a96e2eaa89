import type { Contents } from "../../duplicates/contents.js";
import { groupBy } from "../../model/collections.js";
import { DATABASE_PART } from "../../model/databases.js";
import type { Item } from "../../model/item-table.js";
import type { Relations } from "../../model/relations.js";

/**
 * The sets of identical files, split where their write-ahead logs differ. Such databases hold different rows,
 * and a keeper that inherited the other's log would be changed by it. The same holds for the parts of a split archive.
 */
export function splitDatabases(contents: Contents, relations: Relations): (readonly Item[])[] {
  const partsOf = (item: Item): Item[] =>
    relations
      .companionsOf(item)
      .filter((part) => relations.following(part)?.isPart ?? DATABASE_PART.test(`_${relations.tailOf(part)}`));
  /** Equal for databases with the same logs. One with a log that no other has is like none. */
  const stateOf = (database: Item): string | Item => {
    const logs = partsOf(database).map((part) => contents.of(part));
    return logs.includes(undefined) ? database : String(logs.sort());
  };
  return contents.sets.flatMap((set) =>
    set.some((item) => partsOf(item).length > 0) ? [...groupBy(set, stateOf).values()] : [set],
  );
}
