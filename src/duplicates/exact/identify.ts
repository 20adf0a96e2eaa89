import type { Reader } from "../../facts/reader.js";
import { every, flatten, groupBy, sum } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { contentPath, contentSize } from "../../model/item.js";
import { COST_OF_OPENING } from "../../workers/pool.js";
import { PARTITION_JOB } from "../jobs.js";

type Arrange = (set: Item[]) => Item[];

/** Up to here a file is hashed at once, as a sample would be most of it. */
const WORTH_SAMPLING = 16 * 1024;
/** The sets of two or more with one key, in the order of their second members. Most keys stay alone, and get no list. */
function setsOf(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  const seen = new Map<unknown, Item | Item[]>();
  const sets: Item[][] = [];
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined) continue;
    const earlier = seen.get(key);
    if (earlier === undefined) seen.set(key, item);
    else if (Array.isArray(earlier)) earlier.push(item);
    else {
      const set = [earlier, item];
      seen.set(key, set);
      sets.push(set);
    }
  }
  // A list that has grown has room for a dozen more.
  return sets.map((set) => set.slice());
}

/** Like `setsOf` by size. It counts first, as lists that grow would leave garbage of twice their size. */
function setsBySize(items: Iterable<Item>): Item[][] {
  const numbers = new Map<number, number>();
  const counts: number[] = [];
  const shared: number[] = [];
  for (const item of items) {
    const size = contentSize(item);
    const number = numbers.get(size);
    if (number === undefined) numbers.set(size, counts.push(1) - 1);
    else if (++(counts[number] as number) === 2 && size > 0) shared.push(number);
  }
  const sets = new Array<Item[] | undefined>(counts.length);
  for (const number of shared) sets[number] = new Array<Item>(counts[number] as number);
  for (const item of items) {
    const number = numbers.get(contentSize(item)) as number;
    const set = sets[number];
    if (!set) continue;
    const lacking = counts[number] as number;
    set[set.length - lacking] = item;
    counts[number] = lacking - 1;
  }
  return shared.map((number) => sets[number] as Item[]);
}

function* membersOf(groups: readonly Item[][]): Generator<Item> {
  for (const group of groups) yield* group;
}

/** Three bytes of each digest tell most files of one size apart, and take a tenth of the memory. */
async function byStartsOfDigests(groups: Item[][], reader: Reader): Promise<Item[][]> {
  const starts = new Int32Array(reader.table.length);
  await reader.skimDigests(membersOf(groups), ({ id }, digest) => {
    starts[id] = (digest.charCodeAt(0) << 16) | (digest.charCodeAt(1) << 8) | digest.charCodeAt(2);
  });
  return flatten(groups.map((group) => setsOf(group, ({ id }) => starts[id])));
}

/** Size, then a sample, then a full digest. All of it is cached, so a second search opens no file. */
async function byDigests(sizeGroups: Item[][], reader: Reader): Promise<Item[][]> {
  const isSampled = (group: Item[]): boolean =>
    group.every((item) => item.size > WORTH_SAMPLING && item.type === "file" && reader.canRead(item)) &&
    group.some((item) => reader.knownDigest(item) === undefined);
  const groups = groupBy(sizeGroups, isSampled);
  const sampled = groups.get(true) ?? [];
  await reader.read(membersOf(sampled), "sample");
  const likely = (groups.get(false) ?? []).concat(
    flatten(sampled.map((group) => setsOf(group, (item) => reader.known(item, "sample")))),
  );
  const suspects = reader.sparesMemory ? await byStartsOfDigests(likely, reader) : likely;
  await reader.read(membersOf(suspects), "sha256");
  const sets = flatten(suspects.map((group) => setsOf(group, (item) => reader.knownDigest(item))));
  // This leaves their digests to the cache again.
  if (reader.sparesMemory) await reader.skimDigests(membersOf(suspects), () => undefined);
  return sets;
}

/** With no cache to fill, comparing files with each other is faster than hashing them. */
async function byComparing(sizeGroups: Item[][], reader: Reader, arrange: Arrange): Promise<Item[][]> {
  const { pool, progress } = reader;
  const bytesOf = (group: Item[]): number => group.length * (group[0]?.size ?? 0);
  progress.begin("Comparing files of equal size", {
    files: sum(sizeGroups, (group) => group.length),
    bytes: sum(sizeGroups, bytesOf),
  });
  const found: Item[][] = [];
  await pool.run(PARTITION_JOB, sizeGroups, {
    input: (group) => ({ size: group[0]?.size ?? 0, paths: group.map(contentPath) }),
    cost: (group) => group.length * COST_OF_OPENING + bytesOf(group),
    place: ([first]) => ({ device: first?.folder.device ?? 0, inode: first?.inode ?? 0 }),
    advance: (bytes) => progress.advanceWithin(bytes),
    done(group, { sets, unreadable }) {
      for (const [index, why] of unreadable) if (group[index]) reader.giveUp(group[index], why);
      for (const set of sets) found.push(arrange(set.sort((a, b) => a - b).map((index) => group[index] as Item)));
      progress.advance(group.length, bytesOf(group));
      // Its memory then serves the sets that are yet to be found.
      group.length = 0;
    },
    failed: (group, { message }) => group.forEach((item) => reader.giveUp(item, message)),
  });
  progress.signal?.throwIfAborted();
  return found;
}

/**
 * Finds the sets of items with the same bytes. It goes through `items` several times.
 * `narrow` can leave out those of one size whose content does not matter. Empty files are never in a set.
 * `arrange` gets each set as early as can be, which may be while the threads are still at work on others.
 */
export async function identifyContent(
  items: Iterable<Item>,
  reader: Reader,
  narrow = (group: Item[]): Item[] => group,
  arrange: Arrange = (set) => set,
): Promise<Item[][]> {
  const sizeGroups = setsBySize(items)
    .map(narrow)
    .filter((group) => group.length > 1);
  const isPlain = (item: Item): boolean =>
    item.type === "file" && reader.canRead(item) && !item.managed && reader.knownDigest(item) === undefined;
  // The first test goes through memory in order, and so is quicker.
  if (!reader.cache && (every(items, isPlain) || sizeGroups.every((group) => group.every(isPlain))))
    return byComparing(sizeGroups, reader, arrange);
  return (await byDigests(sizeGroups, reader)).map(arrange);
}
