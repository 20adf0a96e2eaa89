import { crc32 } from "node:zlib";
import type { Settings } from "../../config/settings.js";
import { versionOf } from "../../decide/remembered.js";
import type { FactBook } from "../../facts/book.js";
import type { Choice } from "../../model/choices.js";
import type { Root } from "../../model/item.js";
import type { LeftAlone } from "../../model/plan.js";
import type { Notice } from "../../model/progress.js";
import { AnswersFile } from "../../store/answers.js";

/** The reasons for leaving a file that hold for as long as its group stays the same. */
export const LASTING_REASONS: readonly (keyof LeftAlone)[] = [
  "duplicate",
  "unmatched",
  "readOnly",
  "deleted",
  "tagged",
];

/** The bits of `fileFlags`. */
export const Flag = {
  /** Each plan must look at it. */
  active: 1,
  /** It was for the rules to take. */
  incoming: 2,
} as const;

/** Its lists of numbers. Those whose names start alike are the columns of one table. */
const LISTS = {
  fileStamps: Float64Array,
  fileGroups: Int32Array,
  fileFlags: Uint8Array,
  /** Why each was left: its place in `LASTING_REASONS`, or -1. */
  fileReasons: Int8Array,
  recordIds: Float64Array,
  recordChecksums: Int32Array,
  recordGroups: Int32Array,
  /** The sizes, and the `keyOfPath`, by which a new file concerns a record. */
  keys: Float64Array,
  keyGroups: Int32Array,
};

type Lists = { [Name in keyof typeof LISTS]: InstanceType<(typeof LISTS)[Name]> };

interface Head {
  asOf: number;
  /** See `describeRoots` and `describeNotices`. */
  roots: string;
  notices: string;
  /** Of the journal. */
  fingerprint: string | undefined;
  /** Each with the number of its files, in the order of the table of files. */
  folders: [path: string, files: number][];
  groups: number;
  /** The records that each plan must look at. */
  activeRecords: number[];
}

/** What the last plan without operations found, with its files and records in groups that depend on no other. */
export type LastPlan = Head & Lists;

/** Below zero, so that it is no size. */
export const keyOfPath = (path: string): number => -1 - crc32(path);

export function describeRoots(roots: readonly Root[]): string {
  const described = roots.map(({ path, source, isTarget, exists, mark, volume }) => {
    const abilities = { ...volume, device: undefined, inode: undefined, alteredNames: volume.alteredNames?.source };
    return [path, source?.name, isTarget, exists, mark, abilities];
  });
  return JSON.stringify(described);
}

export function describeNotices(notices: readonly Notice[]): string {
  return JSON.stringify(notices.map(({ message }) => message).sort());
}

const TOPIC = "last plan";
const NAMES = Object.keys(LISTS) as (keyof Lists)[];

/** The place in the cache for the last plan of one config, with its choices. */
export class LastPlanStore {
  readonly choices: readonly Choice[];
  readonly #book: FactBook;
  readonly #settings: Settings;

  constructor(settings: Settings, book: FactBook) {
    this.choices = new AnswersFile(settings.answers).choices;
    this.#book = book;
    this.#settings = settings;
  }

  get #version(): string {
    const { sources, target, duplicates, rules } = this.#settings;
    // Variables can change these without a change to the config.
    const places = [sources.map(({ path }) => path), target, duplicates.target, rules.map((rule) => rule.target)];
    return JSON.stringify([versionOf(this.#settings, this.#book.clock), places, this.choices]);
  }

  read(): LastPlan | undefined {
    const { reader, clock } = this.#book;
    const kept = reader.cache?.getResults(TOPIC, this.#version, 0) as (Head & Record<keyof Lists, string>) | undefined;
    // What was past then counts as past, so a clock that has been set back needs a whole plan.
    if (!kept || kept.asOf > clock.now) return undefined;
    const lists = NAMES.map((name) => [
      name,
      new LISTS[name](new Uint8Array(Buffer.from(kept[name], "base64")).buffer),
    ]);
    return { ...kept, ...(Object.fromEntries(lists) as Lists) };
  }

  save(plan: LastPlan): void {
    const texts = NAMES.map((name) => [name, Buffer.from(plan[name].buffer).toString("base64")]);
    this.#book.reader.cache?.putResults(TOPIC, this.#version, [[0, { ...plan, ...Object.fromEntries(texts) }]]);
  }
}
