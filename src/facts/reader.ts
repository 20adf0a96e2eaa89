import { sum } from "../model/collections.js";
import { digestOfRecord } from "../model/compact-record.js";
import { packDigest, type PackedDigest, unpackDigest } from "../model/digest.js";
import { UserError } from "../model/errors.js";
import { contentPath, contentSize, type Item, pathOf, readingsOf, standsForFile } from "../model/item.js";
import { type Undecoded, USUAL_FFMPEG_TIMEOUT } from "../model/looks.js";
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
const CONTENTS_VERSION = [READERS.sha256, READERS.sniffed, READERS.media, READERS.takeout]
  .map(({ version }) => version)
  .join();

/** A file changed this shortly before it was read could change again, and keep its times. */
const CLOCK_STEP_MS = { fine: 20, coarse: 2000 };

function isCacheable(item: Item, readAt: number): boolean {
  const step = item.folder.stableInodes ? CLOCK_STEP_MS.fine : CLOCK_STEP_MS.coarse;
  return item.type === "file" && Math.abs(readAt - item.ctime / 1000) > step;
}

function stateOf(item: Item): FileState {
  const { size, mtime, ctime } = item;
  return { path: pathOf(item), inode: item.folder.stableInodes ? item.inode : undefined, size, mtime, ctime };
}

function catalogDigest({ managed, type }: Item): PackedDigest | undefined {
  return managed?.edited === false && type !== "folder" ? digestOfRecord(managed.record) : undefined;
}

function isAtHand(item: Item, reader: ReaderName): boolean {
  const { readings } = item;
  if (reader === "sha256" && (typeof readings === "string" || catalogDigest(item) !== undefined)) return true;
  return typeof readings === "object" && readings[reader] !== undefined;
}

function compact(readings: Partial<Readings>): NonNullable<Item["readings"]> {
  return readings.sha256 !== undefined && Object.keys(readings).length === 1 ? packDigest(readings.sha256) : readings;
}

/** Gets readings from the catalog, the cache or the files themselves, in that order. */
export class Reader {
  readonly pool: Pool;
  readonly progress: Progress;
  /** Seconds. */
  ffmpegTimeout = USUAL_FFMPEG_TIMEOUT;
  readonly #cache: Cache | undefined;
  readonly #undecoded = new Set<Item | string>();
  readonly #unreadable = new Set<Item>();
  readonly #damaged = new Set<Item>();

  constructor(pool: Pool, cache: Cache | undefined, progress: Progress) {
    this.pool = pool;
    this.#cache = cache;
    this.progress = progress;
  }

  get remembers(): boolean {
    return this.#cache !== undefined;
  }

  /** Whether there are bytes to open. */
  canRead(item: Item): boolean {
    return (
      (item.type === "file" || standsForFile(item)) && item.folder.archive === undefined && !this.#unreadable.has(item)
    );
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

  /** Makes a reading known for each item. One that cannot be read is reported, and becomes a bystander. */
  async read(items: readonly Item[], reader: ReaderName): Promise<void> {
    const unread = await this.#withoutReading(items, reader);
    if (unread.length === 0) return;
    const traits = READERS[reader];
    const bytesOf = (item: Item): number => traits.bytes(contentSize(item));
    this.progress.begin(traits.phase, { files: unread.length, bytes: sum(unread, bytesOf) });
    const started = Date.now();
    await this.pool.run({ ...READ_JOB, usesOnlyDisk: traits.usesOnlyDisk }, unread, {
      input: (item) => ({
        path: contentPath(item),
        reader,
        timeout: reader === "video" ? this.ffmpegTimeout : undefined,
      }),
      cost: (item) => COST_OF_OPENING + traits.effort + bytesOf(item),
      place: (item) => ({ device: item.folder.device, inode: item.inode }),
      done: (item, reading) => {
        this.note(item, { [reader]: reading }, started);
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
    const all = { ...readingsOf(item), ...readings };
    item.readings = compact(all);
    if (isCacheable(item, readAt)) this.#cache?.put(stateOf(item), all, READERS);
  }

  #recall(item: Item): NonNullable<Item["readings"]> {
    if (item.readings !== undefined) return item.readings;
    const cached =
      item.type === "file" && this.#cache?.isEmpty === false
        ? this.#cache.get<Readings>(stateOf(item), READERS)
        : undefined;
    return (item.readings = cached ? compact(cached) : NOTHING);
  }

  /** In the order of inodes, which is that of the cache, and close to that on the disk. */
  async #withoutReading(items: readonly Item[], reader: ReaderName): Promise<Item[]> {
    const open = items.filter((item) => !isAtHand(item, reader) && this.canRead(item));
    open.sort((a, b) => a.inode - b.inode);
    const unread: Item[] = [];
    for (const item of open) {
      this.#recall(item);
      if (!isAtHand(item, reader)) unread.push(item);
      if (this.#cache?.holdsManyPages) await this.#cache.releasePages();
    }
    return unread;
  }

  /** The files in an archive, if it has been read through in its present state. */
  knownContents(archive: Item): ArchivedFile[] | undefined {
    return this.#cache?.getContents(stateOf(archive), CONTENTS_VERSION) as ArchivedFile[] | undefined;
  }

  keepContents(archive: Item, files: ArchivedFile[], readAt: number): void {
    if (isCacheable(archive, readAt)) this.#cache?.putContents(stateOf(archive), files, CONTENTS_VERSION);
  }

  /** Warns once of a file that is about to be judged without some facts. One that is placed already had its warning. */
  reportDamage(item: Item, why: string): void {
    if (item.standing !== "incoming" || this.#damaged.has(item)) return;
    this.#damaged.add(item);
    const path = contentPath(item);
    this.progress.warn(
      `Cannot read the metadata of ${printable(path)}: ${why}.`,
      "The rules see it without those facts. Check whether it still opens.",
      path,
    );
  }

  /** Warns once of a picture or video that has no fingerprint, and once for all files of a format that has none. */
  reportUndecoded(item: Item, { failure, why }: Undecoded): void {
    const subject = failure === "unknown format" ? why : item;
    if (item.standing !== "incoming" || this.#undecoded.has(subject)) return;
    this.#undecoded.add(subject);
    const path = contentPath(item);
    const { message, nextStep } = UNDECODED[failure];
    this.progress.warn(message(printable(path), printable(why)), nextStep, path);
  }

  giveUp(item: Item, why: string, nextStep = "Check the file and its permissions, or exclude it."): void {
    const path = contentPath(item);
    if (item.standing !== "bystander") {
      this.progress.problem(`Cannot read ${printable(path)}: ${why}.`, `It is left as it is. ${nextStep}`, path);
    }
    this.#unreadable.add(item);
    item.standing = "bystander";
  }
}

const NOTHING: Partial<Readings> = Object.freeze({});
