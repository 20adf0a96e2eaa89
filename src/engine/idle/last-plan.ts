import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Settings } from "../../config/settings.js";
import { versionOf } from "../../decide/remembered.js";
import type { FactBook } from "../../facts/book.js";
import type { Choice } from "../../model/choices.js";
import type { Root } from "../../model/item.js";
import type { LeftAlone, PlanHeader } from "../../model/plan.js";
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
  /** It has the bytes of a record of its group, whose digest is known. */
  hashed: 4,
} as const;

/** Its lists of numbers. Those whose names start alike are the columns of one table. */
const LISTS = {
  /** See `stampOfEntry`. `NaN` where its times cannot be trusted. */
  folderStamps: Float64Array,
  /** The stamp of its `.refineryignore`, or 0. */
  folderIgnores: Float64Array,
  folderEntries: Int32Array,
  fileStamps: Float64Array,
  /** `NaN` for a symlink or a unit. */
  fileSizes: Float64Array,
  fileGroups: Int32Array,
  fileFlags: Uint8Array,
  /** Why each was left: its place in `LASTING_REASONS`, or -1. */
  fileReasons: Int8Array,
  recordIds: Float64Array,
  recordChecksums: Int32Array,
  /** See `keyOfDigest`. */
  recordDigests: Uint32Array,
  recordGroups: Int32Array,
  /** The sizes, and the `keyOfPath`, by which a new file concerns a record. */
  keys: Float64Array,
  keyGroups: Int32Array,
};

type Lists = { [Name in keyof typeof LISTS]: InstanceType<(typeof LISTS)[Name]> };

/** All that a plan says, if it holds for as long as no file and no record changes. */
export interface Repeatable extends Pick<PlanHeader, "left" | "protected"> {
  /** See `describeRest`. */
  rest: string;
  notices: Notice[];
}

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
  hasTracks: boolean;
  repeatable?: Repeatable | undefined;
}

/** What the last plan without operations found, with its files and records in groups that depend on no other. */
export type LastPlan = Head & Lists;

/** Below zero, so that it is no size. */
export const keyOfPath = (path: string): number => -1 - crc32(path);

/** Keys are numbers, as a million strings take too long. Two that agree by chance only bring more files in. */
export const keyOfDigest = (sha256: string): number => parseInt(sha256.slice(0, 8), 16);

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

const PAGE_BYTES = 48 * 1024;

/** The pages after it hold the bytes of the lists. */
interface FirstPage {
  head: Head;
  lengths: number[];
}

function* piecesOf({ buffer, byteOffset, byteLength }: Lists[keyof Lists]): Generator<Buffer> {
  for (let at = 0; at < byteLength; at += PAGE_BYTES)
    yield Buffer.from(buffer, byteOffset + at, Math.min(PAGE_BYTES, byteLength - at));
}

/** The place in the cache for the last plan of one config, with its answers and choices. */
export class LastPlanStore {
  readonly choices: readonly Choice[];
  readonly #answers: string;
  readonly #book: FactBook;
  readonly #settings: Settings;

  constructor(settings: Settings, book: FactBook) {
    ({ choices: this.choices, text: this.#answers } = new AnswersFile(settings.answers));
    this.#book = book;
    this.#settings = settings;
  }

  get #version(): string {
    const { sources, target, duplicates, rules } = this.#settings;
    // Variables can change these without a change to the config.
    const places = [sources.map(({ path }) => path), target, duplicates.target, rules.map((rule) => rule.target)];
    const version = JSON.stringify([versionOf(this.#settings, this.#book.clock), places, this.#answers]);
    return createHash("sha256").update(version).digest("hex");
  }

  read(): LastPlan | undefined {
    const [{ reader, startedAt }, version] = [this.#book, this.#version];
    let page = 0;
    const nextPage = (): unknown => reader.cache?.getResults(TOPIC, version, page++);
    const first = nextPage() as FirstPage | undefined;
    // What was past then counts as past, so a clock that has been set back needs a whole plan.
    if (!first || first.head.asOf > startedAt) return undefined;
    const lists = NAMES.map((name, index) => {
      const list = new LISTS[name](first.lengths[index] as number);
      for (const piece of piecesOf(list)) piece.write(nextPage() as string, "base64");
      return [name, list];
    });
    return { ...first.head, ...(Object.fromEntries(lists) as Lists) };
  }

  /** All pages are written in one commit. */
  save(plan: LastPlan): void {
    // The plan may rest on an answer that was given while it was made.
    if (new AnswersFile(this.#settings.answers).text !== this.#answers) return;
    const head = Object.fromEntries(Object.entries(plan).filter(([name]) => !(name in LISTS)));
    function* pages(): Generator<[number, unknown]> {
      let page = 0;
      yield [page++, { head, lengths: NAMES.map((name) => plan[name].length) }];
      for (const name of NAMES) for (const piece of piecesOf(plan[name])) yield [page++, piece.toString("base64")];
    }
    this.#book.reader.cache?.putResults(TOPIC, this.#version, pages());
  }
}
