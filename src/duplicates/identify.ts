import type { Reader } from "../facts/reader.js";
import { groupBy, sum } from "../model/collections.js";
import { contentPath, contentSize, type Item } from "../model/item.js";
import { COST_OF_OPENING } from "../workers/pool.js";

/** Up to here a file is hashed at once, as a sample would be most of it. */
const WORTH_SAMPLING = 16 * 1024;
const WORTH_SHELVING = 200_000;

function setsOf(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  const groups = groupBy(items, keyOf);
  groups.delete(undefined);
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Size, then a sample, then a full digest. All of it is cached, so a second search opens no file. */
async function byDigests(sizeGroups: Item[][], reader: Reader): Promise<Item[][]> {
  const isSampled = (group: Item[]): boolean =>
    group.every((item) => item.size > WORTH_SAMPLING && item.type === "file" && reader.canRead(item)) &&
    group.some((item) => reader.known(item, "sha256") === undefined);
  const groups = groupBy(sizeGroups, isSampled);
  const sampled = groups.get(true) ?? [];
  await reader.read(sampled.flat(), "sample");
  const suspects = [
    ...(groups.get(false) ?? []),
    ...sampled.flatMap((group) => setsOf(group, (item) => reader.known(item, "sample"))),
  ];
  await reader.read(suspects.flat(), "sha256");
  return suspects.flatMap((group) => setsOf(group, (item) => reader.known(item, "sha256")));
}

/** With no cache to fill, comparing files with each other is faster than hashing them. */
async function byComparing(sizeGroups: Item[][], reader: Reader): Promise<Item[][]> {
  const { pool, progress } = reader;
  const bytesOf = (group: Item[]): number => group.length * (group[0]?.size ?? 0);
  progress.begin("Comparing files of equal size", {
    files: sum(sizeGroups, (group) => group.length),
    bytes: sum(sizeGroups, bytesOf),
  });
  const found: Item[][] = [];
  await pool.run("partition", sizeGroups, {
    input: (group) => ({ size: group[0]?.size ?? 0, paths: group.map(contentPath) }),
    cost: (group) => group.length * COST_OF_OPENING + bytesOf(group),
    place: ([first]) => ({ device: first?.folder.device ?? 0, inode: first?.inode ?? 0 }),
    done(group, { sets, unreadable }) {
      for (const [index, why] of unreadable) if (group[index]) reader.giveUp(group[index], why);
      for (const set of sets) found.push(set.sort((a, b) => a - b).flatMap((index) => group[index] ?? []));
      progress.advance(group.length, bytesOf(group));
    },
    failed: (group, { message }) => group.forEach((item) => reader.giveUp(item, message)),
  });
  progress.signal?.throwIfAborted();
  return found;
}

/**
 * Finds the sets of items with the same bytes, and gives the members of each one number in `content`.
 * `narrow` can leave out those of one size whose content does not matter. Empty files are never in a set.
 */
export async function identifyContent(
  items: Iterable<Item>,
  reader: Reader,
  narrow = (group: Item[]): Item[] => group,
): Promise<Item[][]> {
  const sizeGroups = setsOf(items, (item) => contentSize(item) || undefined)
    .map(narrow)
    .filter((group) => group.length > 1);
  const isPlain = (item: Item): boolean => item.type === "file" && reader.canRead(item) && !item.managed;
  const canCompare = !reader.remembers && sizeGroups.every((group) => group.every(isPlain));
  const sets = await (canCompare ? byComparing : byDigests)(sizeGroups, reader);
  for (const [index, set] of sets.entries()) for (const item of set) item.content = index + 1;
  if (sum(sizeGroups, (group) => group.length) > WORTH_SHELVING)
    for (const group of sizeGroups) for (const item of group) if (item.content === 0) reader.shelve(item);
  return sets;
}
