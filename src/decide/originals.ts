import type { Reader } from "../facts/reader.js";
import { mayHaveBareDigest } from "../formats/bare/names.js";
import { hasOnlyGainedTags, wasEverEdited } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { type Inventory, itemsOf, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { hasSameMedia, originalOf } from "../model/versions.js";

function mayBeTagged(placed: Placed): boolean {
  const { item } = placed;
  if (item?.type !== "file" || item.skippedAtScan) return false;
  return hasOnlyGainedTags(placed) || (wasEverEdited(placed) && mayHaveBareDigest(item.name));
}

/** Those of `digests` that a placed file has, byte for byte. */
function heldAsTheyAre(digests: ReadonlySet<string | undefined>, { catalog }: Inventory): Set<string | undefined> {
  const holders = catalog.filter(
    ({ item, edited, record }) => item && !edited && !item.skippedAtScan && digests.has(record.sha256),
  );
  return new Set(holders.map(({ record }) => record.sha256));
}

/**
 * Finds the files in sources that have the bytes with which a placed file came in, before it got other tags.
 * With `reimport`, only Refinery's own tags count.
 */
export async function findOriginals(
  inventory: Inventory,
  isNew: (item: Item) => boolean,
  reader: Reader,
  reimport: boolean,
): Promise<Map<Item, Placed>> {
  const bySize = groupBy(
    inventory.catalog.filter((placed) => mayBeTagged(placed) && (!reimport || hasOnlyGainedTags(placed))),
    ({ record }) => originalOf(record).size,
  );
  const suspects: Item[] = [];
  for (const item of bySize.size > 0 ? itemsOf(inventory) : [])
    if (item.type === "file" && bySize.has(item.size) && isNew(item)) suspects.push(item);
  await reader.read(suspects, "sha256");
  const pairs = suspects.flatMap((item) => {
    const sha256 = reader.known(item, "sha256");
    const cameAsIt = ({ record }: Placed): boolean => sha256 !== undefined && originalOf(record).sha256 === sha256;
    return (bySize.get(item.size) ?? []).filter(cameAsIt).map((placed) => ({ item, placed, sha256 }));
  });
  if (pairs.length === 0) return new Map();

  // A record of the first release has no bare digest, but its original is at hand.
  const toRead = pairs.flatMap(({ item, placed }) => [
    ...(originalOf(placed.record).bare === undefined ? [item] : []),
    ...(placed.item && placed.edited ? [placed.item] : []),
  ]);
  await reader.read([...new Set(toRead)], "digests");
  const held = heldAsTheyAre(new Set(pairs.map(({ sha256 }) => sha256)), inventory);
  const originals = pairs.filter(({ item, placed, sha256 }) => {
    if (hasOnlyGainedTags(placed)) return !held.has(sha256);
    const now = placed.item && placed.edited ? reader.known(placed.item, "digests") : placed.record;
    const bare = originalOf(placed.record).bare ?? reader.known(item, "digests")?.bare;
    return now !== undefined && now.sha256 !== sha256 && hasSameMedia(now, { bare }) && !held.has(sha256);
  });
  return new Map(originals.map(({ item, placed }) => [item, placed]));
}
