import type { Drift } from "./drift.js";

export const PLAN_FORMAT = 1;

/** A source or target, as a plan found it. Operations reach nothing outside these. */
export interface PlanRoot {
  path: string;
  /** The source's name, if it is a source. */
  source?: string;
  target?: true;
  /** Files in it may be moved: a target, or a source with `transfer: move`. */
  writable: boolean;
  /** The content of a target's `.refinery-id`, once it has one. */
  mark?: string;
  /** Where its volume was mounted. Another answer means that the disk is gone. */
  mount: string;
}

/** A root's name in the catalog. A target's mark stays the same when its disk is mounted elsewhere. */
export function rootKey({ mark, path }: { mark?: string | undefined; path: string }): string {
  return mark ?? path;
}

export const LEFT_REASONS = [
  "unmatched",
  "duplicate",
  "conflict",
  "readOnly",
  "deleted",
  "protected",
  "chosen",
] as const;
export type LeftReason = (typeof LEFT_REASONS)[number];

/** Files that a plan leaves where they are, with the first few by name. */
export type LeftAlone = Partial<
  Record<LeftReason | "orphan" | "inUse" | "tagged", { files: number; examples: string[] }>
>;

/** The free bytes on the disk of a source or target, before and after a plan. */
export interface DiskForecast {
  path: string;
  total: number;
  before: number;
  after: number;
  /** What a purge gives back on top. */
  trashed: number;
}

/** What a config says of its records in the targets. */
export interface RecordKeys {
  /** The name of their folder: the config's `id`, with its profile. */
  id?: string | undefined;
  records?: false | undefined;
}

export function recordKeys({ id, records }: { id?: string | undefined; records: boolean }): RecordKeys {
  return { id, records: records ? undefined : false };
}

export interface PlanHeader extends RecordKeys {
  format: typeof PLAN_FORMAT;
  generator: "refinery";
  /** The command that made it, if that was not `plan`. */
  command?: "restore";
  config: string;
  profile?: string;
  /** Of the config with its packs and templates. It only serves to warn that they have changed. */
  configDigest?: string;
  /** The folder of the journal and catalog. */
  state: string;
  /** The last run before the plan was made. It tells a plan made anew from an old one with the same lines. */
  after: number;
  roots: PlanRoot[];
  /** Files and folders that no operation may move or trash. */
  protected: string[];
  /** Bytes to leave free on each target, if the config says. */
  minFree?: number;
  /** Files that arrive without being copied are not read for a checksum. */
  checksums?: false;
  /** Where a target is a pool: each disk that may change. */
  disks?: DiskForecast[];
  left: LeftAlone;
  drift?: Drift | undefined;
}

export const MOST_EXAMPLES = 10;

export function noteLeft(left: LeftAlone, reason: keyof LeftAlone, path: string): void {
  const tally = (left[reason] ??= { files: 0, examples: [] });
  if (tally.files++ < MOST_EXAMPLES) tally.examples.push(path);
}
