import type { Reader } from "../facts/reader.js";
import { hasOnlyGainedTags } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { fingerprintOf, pathOf } from "../model/item.js";
import { joinPath } from "../model/paths.js";
import { differenceOf, hasSameMedia, originalOf } from "../model/versions.js";
import { findMoved } from "../scan/moved.js";

/** What has become of the copy of a file that was brought in. Only `tagged` still has its picture or sound. */
export type Fate = { state: "tagged"; copy: Item } | { state: "edited" | "damaged" | "deleted" };

function fateOf(original: Item, { record }: Placed, copy: Item | undefined, reader: Reader): Fate | undefined {
  if (!copy) return { state: "deleted" };
  const digests = reader.known(copy, "digests");
  if (!digests || digests.sha256 === originalOf(record).sha256) return undefined;
  const now = { ...fingerprintOf(copy), ...digests };
  const isDamaged = [record, record.seen].some((was) => was && differenceOf(was, now) === "damaged");
  if (isDamaged && now.sha256 !== record.sha256) return { state: "damaged" };
  // A sidecar has no picture to compare. Refinery's tags only add to it.
  if (now.sha256 === record.sha256 && hasOnlyGainedTags({ record, edited: false })) return { state: "tagged", copy };
  // An archive's entry cannot be opened, but has the very bytes of which the record has the digest.
  const bare = reader.known(original, "digests")?.bare ?? originalOf(record).bare;
  return hasSameMedia({ bare }, now) ? { state: "tagged", copy } : { state: "edited" };
}

/** Follows those of `lacking` that were placed once, by their very bytes, to what the targets hold of them now. */
export async function findFates(
  lacking: readonly Item[],
  catalog: readonly Placed[],
  inTargets: readonly Item[],
  reader: Reader,
): Promise<Map<Item, Fate[]>> {
  const sizes = new Set(lacking.map(({ size }) => size));
  const placed = catalog.filter(
    ({ root, record }) =>
      root.isTarget && !record.gone && !record.type && record.role !== "view" && sizes.has(originalOf(record).size),
  );
  const placedSizes = new Set(placed.map(({ record }) => originalOf(record).size));
  const suspects = lacking.filter(({ type, size }) => type === "file" && size > 0 && placedSizes.has(size));
  await reader.read(suspects, "sha256");
  const byDigest = groupBy(placed, ({ record }) => originalOf(record).sha256 ?? "");
  const recordsOf = (item: Item): Placed[] => byDigest.get(reader.known(item, "sha256") ?? "unread") ?? [];
  const cameIn = suspects.filter((item) => recordsOf(item).length > 0);
  if (cameIn.length === 0) return new Map();

  const others = new Map(inTargets.filter(({ type }) => type === "file").map((item) => [pathOf(item), item]));
  const copies = new Map<Placed, Item | undefined>();
  for (const each of cameIn.flatMap(recordsOf))
    copies.set(each, others.get(joinPath(each.root.path, each.record.path)));
  for (const { root, record } of catalog) if (!record.gone) others.delete(joinPath(root.path, record.path));
  const lost = [...copies.keys()].filter((each) => !copies.get(each));
  for (const [each, item] of await findMoved(lost, others.values(), reader)) copies.set(each, item);
  const present = cameIn.filter((item) => recordsOf(item).some((each) => copies.get(each)));
  await reader.read(
    [...new Set([...present, ...copies.values()])].filter((item) => item !== undefined),
    "digests",
  );
  return new Map(
    cameIn.map((item) => [item, recordsOf(item).flatMap((each) => fateOf(item, each, copies.get(each), reader) ?? [])]),
  );
}
