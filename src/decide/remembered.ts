import { crc32 } from "node:zlib";
import type { Settings } from "../config/settings.js";
import type { FactBook } from "../facts/book.js";
import type { Clock } from "../facts/clock.js";
import { Cost } from "../facts/definition.js";
import { FACTS } from "../facts/table.js";
import { obtain } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { PACKAGE_FOLDER } from "../model/own-names.js";
import type { Relations } from "../model/relations.js";
import { statOf } from "../volumes/local/stat.js";
import { packageVersion } from "../volumes/package-version.js";
import type { Ruled } from "./decisions.js";

/** One kind of result, and the plain JSON in which it is kept. */
export interface Topic<Result, Kept> {
  name: string;
  pack(result: Result, item: Item, settings: Settings): Kept;
  unpack(kept: Kept, item: Item, settings: Settings): Result;
}

/** The results for a run of records, each with the stamp of what it was worked out from. */
interface Page<Kept> {
  stamps: (number | null)[];
  results: Kept[];
  /** What was past at this time counts as past, so a clock that has been set back needs new results. */
  asOf: number;
}

const RECORDS_PER_PAGE = 1024;

/** Rules that open no file are tried as quickly as their results could be looked up. */
export function isWorthRemembering({ usedFacts }: Settings): boolean {
  return [...usedFacts].some((name) => FACTS[name].cost > Cost.free);
}

/** Each install or build gives it a new change time. That is read at the start, as a watch can outlast an update. */
const PROGRAM = [
  packageVersion(),
  statOf(`${PACKAGE_FOLDER}/dist/cli.js`)?.ctimeMs,
  process.version,
  process.versions.tz,
];

/** All that a result depends on beside its file. */
export function versionOf({ digest, profile, timezone, sources, rules }: Settings, clock: Clock): string {
  // A system's zone need not have a name.
  const zone = timezone ?? [Intl.DateTimeFormat().resolvedOptions().timeZone, clock.wallTime(0)];
  const names = [sources, rules].map((all) => all.map(({ name }) => name));
  return JSON.stringify([digest, profile, zone, names, PROGRAM]);
}

const mixed = (stamp: number, value: number): number =>
  Math.imul(Math.imul(stamp, 0x9e3779b1) ^ (value % 2 ** 32), 0x85ebca6b) ^ Math.floor(value / 2 ** 32);

/** Keeps results for placed files in the cache, so that a plan spends its time on what is new or has changed. */
export class Remembered<Result, Kept> {
  readonly #topic: Topic<Result, Kept>;
  readonly #settings: Settings;
  readonly #relations: Relations;
  readonly #book: FactBook;
  readonly #pages = new Map<number, Page<Kept>>();
  readonly #changed = new Set<number>();
  readonly #now: number;
  #version: string | undefined;

  constructor(topic: Topic<Result, Kept>, { settings, relations }: Ruled, book: FactBook) {
    this.#topic = topic;
    this.#settings = settings;
    this.#relations = relations;
    this.#book = book;
    this.#now = book.startedAt;
  }

  /** Gives what `compute` gives. Call it inside `FactBook.resolve`. */
  get(item: Item, compute: (item: Item) => Result): Result {
    const stamp = this.#stampOfSet(item);
    if (stamp === undefined || !item.managed) return compute(item);
    const [number, place] = [Math.floor(item.managed.id / RECORDS_PER_PAGE), item.managed.id % RECORDS_PER_PAGE];
    const { stamps, results } = obtain(this.#pages, number, this.#read);
    if (stamps[place] === stamp) return this.#topic.unpack(results[place] as Kept, item, this.#settings);
    const result = compute(item);
    if (!this.#book.isLasting) return result;
    [stamps[place], results[place]] = [stamp, this.#topic.pack(result, item, this.#settings)];
    this.#changed.add(number);
    return result;
  }

  save(): void {
    const pages = [...this.#changed].map((number) => [number, this.#pages.get(number)] as const);
    if (this.#version !== undefined && pages.length > 0)
      this.#book.reader.cache?.putResults(this.#topic.name, this.#version, pages);
  }

  readonly #read = (number: number): Page<Kept> => {
    this.#version ??= `${versionOf(this.#settings, this.#book.clock)} ${this.#book.datesSet.size > 0}`;
    const kept = this.#book.reader.cache?.getResults(this.#topic.name, this.#version, number) as Page<Kept> | undefined;
    const { stamps = [], results = [] } = kept && kept.asOf <= this.#now ? kept : {};
    return { stamps, results, asOf: this.#now };
  };

  /** A number that changes with the file, its record and those of its set. There is none if anything else has a say. */
  #stampOfSet(item: Item): number | undefined {
    if (item.managed?.checksum === undefined) return undefined;
    const main = this.#relations.mainOf(item);
    let stamp = this.#stamp(main, 0);
    for (const companion of this.#relations.companionsOf(main))
      if (stamp !== undefined) stamp = this.#stamp(companion, stamp);
    return stamp;
  }

  #stamp(item: Item, earlier: number): number | undefined {
    const [relations, { managed }] = [this.#relations, item];
    const isPlain = item.statusAtScan !== "incoming" && !item.details && !managed?.moved;
    const hasNews = relations.hasNewValues(item) || relations.hasNewOrigins(item) || relations.chosen.has(item);
    if (!isPlain || hasNews || !this.#book.reader.hasLastingReadings(item)) return undefined;
    return mixed(
      mixed(mixed(mixed(earlier, managed?.checksum ?? crc32(item.name)), item.size), item.mtime),
      item.ctime,
    );
  }
}
