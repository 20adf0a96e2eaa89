import type { Undecoded } from "../formats/decoders/undecoded.js";
import type { Packed } from "../model/archived-entry.js";
import type { ByteSource } from "../model/bytes.js";
import type { Origin } from "../model/catalog.js";
import type { Item } from "../model/item-table.js";
import type { DateSource, Moment, ZoneSource } from "../model/moment.js";
import type { Relations } from "../model/relations.js";
import type { Disk } from "../volumes/disk.js";
import type { Albums } from "./albums/albums.js";
import type { Clock } from "./clock.js";
import type { Dating } from "./dates/weigh.js";
import type { FactEntry } from "./entries.js";
import type { TextFacts } from "./families/text.js";
import type { ReaderName, Readings } from "./readings.js";
import type { Surroundings } from "./surroundings.js";
import type { Facts } from "./table.js";

export type FactType = "text" | "list" | "number" | "size" | "duration" | "date" | "boolean";
export type FactValue = string | number | boolean | readonly string[];

/** Ranks the work that getting a fact takes. Conditions test cheap facts first. */
export const Cost = { free: 0, firstBytes: 1, headers: 2, wholeFile: 3, text: 4, model: 5 } as const;

export interface FactDefinition {
  type: FactType;
  cost: (typeof Cost)[keyof typeof Cost];
  /** Its line in the manual and the schema. */
  about: string;
  /** The only values that it can have. */
  values?: readonly string[];
  /** It quotes what the file says, so nothing may show its value unasked. */
  isPrivate?: true;
  /** Gives `undefined` if the file lacks it. `facts` has the others, with what the config has set. */
  get: (source: FactSource, facts: Facts) => FactValue | undefined;
}

/** Facts that belong together, by the names that users write. */
export type FactFamily = Record<string, FactDefinition>;

/** What a config says about facts. */
export interface FactSettings {
  dates: readonly DateSource[];
  zoneFrom?: readonly ZoneSource[];
  facts?: readonly FactEntry[];
}

/** What a fact is worked out from. */
export interface FactSource {
  item: Item;
  relations: Relations;
  /** Where it came from, if that is not where it lies. */
  origin: Origin | undefined;
  clock: Clock;
  settings: FactSettings;
  /** Its date, once that has been worked out. */
  dating?: Dating | undefined;
  /** A made-up file has none. */
  readonly surroundings?: Surroundings;
  /** It is there once the scan is over. */
  readonly albums?: Albums | undefined;
  /** `undefined` if the item has no such reading, or none yet: the question is then asked again once it has. */
  reading<Name extends ReaderName>(name: Name, of?: Item): Readings[Name] | undefined;
  /** A reading has been asked for and is not there yet, so the answer will be thrown away. */
  readonly isWaiting?: boolean;
  /** Whether it is at hand without opening the file. */
  hasReading?(name: ReaderName, of: Item): boolean;
  /** Only the first warning about a subject is shown. */
  warnOnce?(subject: string, message: string, nextStep: string): void;
  reportDamage(item: Item, why: string): void;
  reportUndecoded?(undecoded: Undecoded): void;
  /** It is there only if a config or a command asks for a fact of a file's text. */
  readonly content?: TextFacts | undefined;
  /** Has the question asked again once `task` has run. It runs once for all the questions that wait for it. */
  postpone?(task: () => Promise<void>): void;
}

/** The file that a reader is to read. */
export interface FileToRead {
  path: string;
  /** If `path` is a zip: the entry. Only the reader of pictures is given one. */
  packed?: Packed | undefined;
  /** Seconds that ffmpeg may go without an answer. */
  timeout?: number | undefined;
}

/** How to learn something from a file's bytes. The reading must be plain JSON, as it is cached. */
export interface ReaderDefinition<Reading> {
  /** Raise it when `read` would give another answer, so that cached answers are read again. */
  version: number;
  /** What the progress display calls the work. */
  phase: string;
  /** How many of a file's bytes it reads. */
  bytes(size: number): number;
  /** Its work beside reading, as the bytes that could be read in that time. */
  effort: number;
  /** See `Job`. */
  usesOnlyDisk: boolean;
  /** Runs in any thread. Loading a config loads all families, so it imports a large parser only when it is called. */
  read(disk: Disk, file: FileToRead, isStopped: () => boolean): Reading | Promise<Reading>;
  /** Does what `read` does on a file that is open, so that several readers need to open it only once. */
  readOpen?(bytes: ByteSource): Promise<Reading>;
  /** For a reader of sidecars: how to read those in an archive, whose entries go by only once. */
  inArchive?: { names: RegExp; read(bytes: ByteSource, name: string): Reading | Promise<Reading> };
}

export function isMoment(value: FactValue | undefined): value is Moment {
  return typeof value === "number" || typeof value === "string";
}
