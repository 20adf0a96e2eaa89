import { type Undecoded, USUAL_FFMPEG_TIMEOUT } from "../formats/decoders/undecoded.js";
import { sum } from "../model/collections.js";
import { Column } from "../model/column.js";
import { digestOfRecord, hasDigest } from "../model/compact-record.js";
import { packDigest, type PackedDigest, unpackDigest } from "../model/digest.js";
import { UserError } from "../model/errors.js";
import { type Item, ItemTable, VERY_MANY_FILES } from "../model/item-table.js";
import { contentPath, contentPlace, contentSize, pathOf, standsForFile } from "../model/item.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { Cache, FileState } from "../store/cache.js";
import { COST_OF_OPENING, type Pool } from "../workers/pool.js";
import { READ_JOB } from "./jobs.js";
import { type ArchivedFile, type ReaderName, READERS, type Readings } from "./readings.js";

const UNDECODED: Record<Undecoded["failure"], { message: (path: string, why: string) => string; nextStep: string }> = {
  damaged: {
    message: (path, why) => `${path} is broken: ${why}.`,
    nextStep: "It is compared with no other file. A rule with `broken: true` can set it aside.",
  },
  "no decoder": {
    message: (path, why) => `There is no decoder for ${path}: ${why}.`,
    nextStep: "It is neither compared nor taken for broken. For a video, a newer or fuller ffmpeg may have one.",
  },
  "unknown format": {
    message: (path, mime) => `There is no decoder for ${mime} files, such as ${path}.`,
    nextStep: "They are neither compared nor taken for broken.",
  },
  "too large": {
    message: (path, why) => `${path} is skipped: ${why}.`,
    nextStep: "It is neither compared nor taken for broken.",
  },
};

/** The versions of the readers that see the files in an archive. */
const CONTENTS_VERSION = [
  READERS.sha256,
  READERS.sniffed,
  READERS.media,
  ...Object.values(READERS).filter(({ inArchive }) => inArchive),
]
  .map(({ version }) => version)
  .join();

/** The list of an archive's files also depends on which archives in it were opened. */
const contentsVersion = (inner: RegExp | undefined): string => CONTENTS_VERSION + (inner?.source ?? "");

/** A file changed this shortly before it was read could change again, and keep its times. */
const CLOCK_STEP_MS = { fine: 20, coarse: 2000 };

const ENTRIES_AT_ONCE = 50_000;

function isCacheable(item: Item, readAt: number): boolean {
  const step = item.folder.stableInodes ? CLOCK_STEP_MS.fine : CLOCK_STEP_MS.coarse;
  return item.type === "file" && Math.abs(readAt - item.ctime / 1000) > step;
}

/** Another ffmpeg may have the decoder, so such a video is tried again by each command. */
function lacksDecoder({ video }: Partial<Readings>): boolean {
  return video !== undefined && "failure" in video && video.failure === "no decoder";
}

function stateOf(item: Item): FileState {
  const { size, mtime, ctime } = item;
  return { path: pathOf(item), inode: item.folder.stableInodes ? item.inode : undefined, size, mtime, ctime };
}

function hasCatalogDigest({ managed, type }: Item): boolean {
  return managed?.edited === false && type !== "folder" && hasDigest(managed.record);
}

function catalogDigest(item: Item): PackedDigest | undefined {
  return item.managed && hasCatalogDigest(item) ? digestOfRecord(item.managed.record) : undefined;
}

/** A digest stands alone if nothing else is known, as that takes far less memory. */
type Kept = Partial<Readings> | PackedDigest;

type Readers = readonly [reader: ReaderName, along?: ReaderName];

function compact(readings: Partial<Readings>): Kept {
  return readings.sha256 !== undefined && Object.keys(readings).length === 1 ? packDigest(readings.sha256) : readings;
}

/** Gets readings from the catalog, the cache or the files themselves, in that order. */
export class Reader {
  /** The items that it can read. */
  readonly table = new ItemTable();
  readonly pool: Pool;
  readonly progress: Progress;
  /** Seconds. */
  ffmpegTimeout = USUAL_FFMPEG_TIMEOUT;
  readonly cache: Cache | undefined;
  /** Apart from each other, as those that the cache has too can be forgotten. */
  readonly #readings = { cached: new Column<Kept>(), uncached: new Column<Kept>() };
  readonly #warnedOf = new Set<string>();
  readonly #unreadable = new Set<Item>();
  readonly #unreadablePaths = new Set<string>();

  constructor(pool: Pool, cache: Cache | undefined, progress: Progress) {
    this.pool = pool;
    this.cache = cache;
    this.progress = progress;
  }

  /** The items that could not be read. Each has been reported. */
  get unreadable(): ReadonlySet<Item> {
    return this.#unreadable;
  }

  /** Whether there are bytes to open. */
  canRead(item: Item): boolean {
    return (
      (item.type === "file" || standsForFile(item)) && item.folder.archive === undefined && !this.#unreadable.has(item)
    );
  }

  /** Whether it lies in a zip, from which a picture can be read by itself. */
  canUnpack(item: Item): boolean {
    return item.details?.entry?.packed !== undefined && !this.#unreadable.has(item);
  }

  /** Whether all that has been read from it so far holds for as long as its size and times stay the same. */
  hasLastingReadings(item: Item): boolean {
    return item.type === "file" && !this.#readings.uncached.has(item) && !this.#unreadable.has(item);
  }

  /** What is known without opening the file. */
  known<Name extends ReaderName>(item: Item, name: Name): Readings[Name] | undefined {
    const digest = name === "sha256" ? catalogDigest(item) : undefined;
    const readings = digest ?? this.#recall(item);
    if (typeof readings !== "string") return readings[name];
    return name === "sha256" ? (unpackDigest(readings) as Readings[Name]) : undefined;
  }

  /** Like `known` for "sha256", in the form that is quickest to get and to compare. */
  knownDigest(item: Item): PackedDigest | undefined {
    const readings = catalogDigest(item) ?? this.#recall(item);
    if (typeof readings === "string") return readings;
    return readings.sha256 === undefined ? undefined : packDigest(readings.sha256);
  }

  /**
   * Makes a reading known for each item. One that cannot be read is reported, and counts as `unreadable`.
   * `along` is a lighter reading, which is taken while each file is at hand.
   */
  read(items: Iterable<Item>, reader: ReaderName, along?: ReaderName): Promise<void> {
    return this.#read(items, along ? [reader, along] : [reader]);
  }

  /** Like `read` for "sha256", but says nothing of a file that cannot be read, as a plan may not need it. */
  async tryDigests(items: Iterable<Item>): Promise<void> {
    const started = Date.now();
    await this.pool.run({ ...READ_JOB, usesOnlyDisk: true }, await this.#withoutReading(items, "sha256"), {
      input: (item) => ({ path: contentPath(item), readers: ["sha256" as const] }),
      cost: (item) => COST_OF_OPENING + item.size,
      done: (item, readings) => this.note(item, readings, started),
      failed: () => undefined,
    });
  }

  /** Whether the scan is so large that digests are better left in the cache until they are needed. */
  get sparesMemory(): boolean {
    return this.cache?.isWritable === true && this.table.length >= VERY_MANY_FILES;
  }

  /** Like `read` for "sha256", but it hands each digest to `use`, and then leaves it to the cache. */
  async skimDigests(items: Iterable<Item>, use: (item: Item, digest: PackedDigest) => void): Promise<void> {
    const { cached } = this.#readings;
    await this.#read(items, ["sha256"], (item) => {
      const digest = this.knownDigest(item);
      if (digest !== undefined) use(item, digest);
      if (typeof cached.get(item) === "string") cached.delete(item);
    });
    await this.pool.rest();
    await this.cache?.releasePages();
  }

  async #read(items: Iterable<Item>, readers: Readers, onKnown?: (item: Item) => void): Promise<void> {
    const [reader] = readers;
    const unread = await this.#withoutReading(items, reader, onKnown);
    if (unread.length === 0) return;
    const traits = READERS[reader];
    const bytesOf = (item: Item): number => traits.bytes(contentSize(item));
    this.progress.begin(traits.phase, { files: unread.length, bytes: sum(unread, bytesOf) });
    // The cache can give back its pages only while nothing is being read.
    for (let start = 0; start < unread.length; start += ENTRIES_AT_ONCE) {
      await this.#readNow(unread.slice(start, start + ENTRIES_AT_ONCE), readers, bytesOf, onKnown);
      if (this.cache?.holdsManyPages) await this.cache.releasePages();
    }
  }

  async #readNow(
    unread: Item[],
    [reader, along]: Readers,
    bytesOf: (item: Item) => number,
    onKnown: ((item: Item) => void) | undefined,
  ): Promise<void> {
    const readers = along ? [along, reader] : [reader];
    const [traits, started] = [READERS[reader], Date.now()];
    await this.pool.run({ ...READ_JOB, usesOnlyDisk: traits.usesOnlyDisk }, unread, {
      input: (item) => {
        const { path, packed } = contentPlace(item);
        if (reader === "video") return { path, readers, timeout: this.ffmpegTimeout };
        return packed ? { path, packed, readers } : { path, readers };
      },
      cost: (item) => COST_OF_OPENING + traits.effort + bytesOf(item),
      place: (item) => ({ device: item.folder.device, inode: item.inode }),
      // Only a reader of whole files goes through them from start to end.
      advance: traits.bytes(Infinity) === Infinity ? (bytes) => this.progress.advanceWithin(bytes) : undefined,
      done: (item, readings) => {
        this.note(item, readings, started);
        onKnown?.(item);
        this.progress.advance(1, bytesOf(item));
      },
      failed: (item, { message, nextStep }) => {
        // Ctrl-C also reaches the programs that a reader runs, which is no fault of the file.
        if (this.progress.signal?.aborted) return;
        if (nextStep !== undefined) throw new UserError(message, nextStep);
        this.giveUp(
          item,
          message,
          reader === "video" ? "Check the file. If its disk is slow, raise ffmpegTimeout." : undefined,
        );
      },
    });
    this.progress.signal?.throwIfAborted();
  }

  /** Remembers what was learned from the file as it was at `readAt`. */
  note(item: Item, readings: Partial<Readings>, readAt: number): void {
    const kept = this.#kept(item);
    const earlier = typeof kept === "string" ? { sha256: unpackDigest(kept) } : kept;
    const all = earlier === undefined || earlier === NOTHING ? readings : Object.assign({}, earlier, readings);
    if (!this.cache || !isCacheable(item, readAt)) return this.adopt(item, all);
    this.cache.put(stateOf(item), all, READERS);
    if (item.folder.archive !== undefined || lacksDecoder(all)) return this.adopt(item, all);
    this.#readings.uncached.delete(item);
    this.#readings.cached.set(item, compact(all));
  }

  /** Takes the readings of an item that the cache does not have by itself, such as an archive's entry. */
  adopt(item: Item, readings: Partial<Readings>): void {
    this.#readings.uncached.set(item, compact(readings));
  }

  /** Gives back the memory of its threads, and of the readings that the cache has. Reading can go on afterwards. */
  async rest(): Promise<void> {
    await this.pool.rest();
    if (!this.cache || this.table.length < ENTRIES_AT_ONCE) return;
    // This saves the last readings, which fails on a full disk.
    await this.cache.releasePages();
    if (this.cache.isWritable) this.#readings.cached = new Column();
  }

  #kept(item: Item): Kept | undefined {
    return this.#readings.uncached.get(item) ?? this.#readings.cached.get(item);
  }

  #isAtHand(item: Item, reader: ReaderName): boolean {
    const kept = this.#kept(item);
    if (reader === "sha256" && (typeof kept === "string" || hasCatalogDigest(item))) return true;
    return typeof kept === "object" && kept[reader] !== undefined;
  }

  #recall(item: Item): Kept {
    const kept = this.#kept(item);
    if (kept !== undefined) return kept;
    if (item.type !== "file" || this.cache?.isEmpty !== false) return NOTHING;
    const cached = this.cache.get<Readings>(stateOf(item), READERS);
    if (cached && lacksDecoder(cached)) delete cached.video;
    const found = cached ? compact(cached) : NOTHING;
    this.#readings.cached.set(item, found);
    return found;
  }

  /** Adds what was read from an entry after its archive was listed. An archive can have two of one name. */
  #recallEntry(item: Item): void {
    const cached = this.cache?.get<Readings>(stateOf(item), READERS);
    if (cached && cached.sha256 === item.details?.entry?.sha256) this.adopt(item, cached);
  }

  /** In the order of inodes, which is that of the cache, and close to that on the disk. */
  async #withoutReading(items: Iterable<Item>, reader: ReaderName, onKnown?: (item: Item) => void): Promise<Item[]> {
    const canOpen = (item: Item): boolean => this.canRead(item) || (reader === "picture" && this.canUnpack(item));
    const open: Item[] = [];
    for (const item of items) {
      if (this.#isAtHand(item, reader)) onKnown?.(item);
      else if (canOpen(item)) open.push(item);
    }
    open.sort((a, b) => a.inode - b.inode);
    let unread = 0;
    for (const item of open) {
      if (item.folder.archive === undefined) this.#recall(item);
      else this.#recallEntry(item);
      if (this.#isAtHand(item, reader)) onKnown?.(item);
      else open[unread++] = item;
      if (this.cache?.holdsManyPages) await this.cache.releasePages();
    }
    open.length = unread;
    return open;
  }

  /** The files in an archive, if it has been read through in its present state. */
  knownContents(archive: Item, inner: RegExp | undefined): ArchivedFile[] | undefined {
    return this.cache?.getContents(stateOf(archive), contentsVersion(inner)) as ArchivedFile[] | undefined;
  }

  keepContents(archive: Item, inner: RegExp | undefined, files: ArchivedFile[], readAt: number): void {
    if (isCacheable(archive, readAt)) this.cache?.putContents(stateOf(archive), files, contentsVersion(inner));
  }

  /** Warns once of a file that is about to be judged without some facts. One that is placed already had its warning. */
  reportDamage(item: Item, why: string): void {
    if (item.statusAtScan !== "incoming") return;
    const path = contentPath(item);
    this.warnOnce(
      `Cannot read the metadata of ${printable(path)}: ${why}.`,
      "The rules see it without those facts. Check whether it still opens.",
      path,
    );
  }

  /** Warns once of a picture or video that has no fingerprint, and once for all files of a format that has none. */
  reportUndecoded(item: Item, { failure, why }: Undecoded): void {
    if (item.statusAtScan !== "incoming") return;
    const path = contentPath(item);
    const { message, nextStep } = UNDECODED[failure];
    this.warnOnce(
      message(printable(path), printable(why)),
      nextStep,
      path,
      failure === "unknown format" ? why : undefined,
    );
  }

  /** A fact can be asked for many times, but what is wrong with its file is said once. */
  warnOnce(message: string, nextStep: string, path?: string, subject = message): void {
    if (!this.#warnedOf.has(subject)) this.progress.warn(message, nextStep, path);
    this.#warnedOf.add(subject);
  }

  /** Leaves a file out of the plan, as the rules cannot be tried on it. There is nothing wrong with the file. */
  setAside(item: Item, message: string, nextStep: string): void {
    if (!this.#unreadable.has(item))
      this.progress.warnOfUnchecked(message, `It is left as it is. ${nextStep}`, contentPath(item));
    this.#unreadable.add(item);
  }

  giveUp(item: Item, why: string, nextStep = "Check the file and its permissions, or exclude it."): void {
    const path = contentPath(item);
    // A file inside a unit gets a new item each time that the unit is listed.
    if (!item.skippedAtScan && !this.#unreadablePaths.has(path)) {
      this.#unreadablePaths.add(path);
      this.progress.problem(`Cannot read ${printable(path)}: ${why}.`, `It is left as it is. ${nextStep}`, path);
    }
    this.#unreadable.add(item);
  }
}

const NOTHING: Partial<Readings> = Object.freeze({});
