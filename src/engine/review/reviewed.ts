import type { FactName } from "../../facts/table.js";
import type { PlanRoot } from "../../model/plan.js";
import type { Notice } from "../../model/progress.js";
import type { Totals } from "../../model/summary.js";

/** A `view` entry lists a file a second way. What is `left` lies in a source, and what is to `stay` has its place. */
export type Fate = "add" | "move" | "remove" | "update" | "view" | "left" | "stay";

export const CONCERNS = ["broken", "conflict", "in-use", "undated", "unmatched", "orphan"] as const;
export type Concern = (typeof CONCERNS)[number];

/** Where a file's bytes can be read now: at a path, or as an entry of the archive there. */
export interface Content {
  path: string;
  entry?: number | undefined;
  size: number;
  mtime: number;
}

type CountedAs = "toAdd" | "toMove" | "toRemove" | "toUpdate";

/** What is known of a file, whatever happens to it. */
export interface Description {
  kind: string;
  /** Like 2021-07. */
  month: string | undefined;
  /** In words for people. */
  facts: Partial<Record<FactName, string>>;
  albums: readonly string[] | undefined;
  /** The source and path that a managed file came in with. */
  origin: string | undefined;
  content: Content | undefined;
  /** Like `takenFrom`, but `copy` or `copy-name` for a date that a similar file has handed on. */
  dateSource: string | undefined;
  /** Like "1/125 s · f/2.8 · ISO 100 · 35 mm". */
  exposure: string | undefined;
  position: readonly [lat: number, lon: number] | undefined;
  /** What is wrong with it, as far as it has been read. */
  damage: string | undefined;
}

export interface ReviewedFile {
  /** The operation, or "none". */
  op: string;
  fate: Fate;
  /** The total that counts its operation, and what that does, such as "copy". */
  countedAs: CountedAs | undefined;
  verb: string | undefined;
  /** Where the scan found it, which is the path to give to `decide`. A file in the trash has none. */
  path: string | undefined;
  /** It only updates a file that has another row, which stands for it. */
  isFurther: boolean;
  /** The file that it follows as a companion. */
  main: ReviewedFile | undefined;
  /** What the user has decided for it, in words. */
  choices: string[] | undefined;
  /** For a file that a run has removed: where it is by now. */
  now: "in the trash" | "back" | "gone" | undefined;
  trashed?: { run: number | undefined; at: number };
  from: string | undefined;
  to: string | undefined;
  size: number;
  reason: string;
  /** The rule's name, or a heading such as "duplicates". */
  rule: string | undefined;
  concerns: Concern[];
  about: Readonly<Description>;
}

/** Notes what decoding a file has shown. */
export function markBroken(file: ReviewedFile, damage: string): void {
  if (file.fate === "view" || file.isFurther || file.concerns.includes("broken")) return;
  file.concerns.push("broken");
  file.about = { ...file.about, damage };
}

export interface ReviewedGroup {
  kind: "exact" | "similar";
  keeper: ReviewedFile;
  /** Each with what the keeper has over it. */
  others: { file: ReviewedFile; lostBy: string }[];
  savedBytes: number;
}

/** Why a plan or a run no longer speaks of the files as they are. */
export type Standing =
  | { is: "outdated"; why: string }
  /** A new plan has all of its operations, and more. */
  | { is: "incomplete"; more: number }
  | { is: "applied" | "partly applied" | "undone" | "partly undone"; run: number; at: number };

/** A plan or a run, with all that a report shows of it. */
export interface Review {
  config: string;
  profile: string | undefined;
  planFile?: string | undefined;
  run?: { id: number; kind: string; status: string; started: string; skipped: number } | undefined;
  /** When the plan was made, or the run began, in milliseconds. */
  made: number;
  standing?: Standing | undefined;
  roots: readonly PlanRoot[];
  totals: Totals;
  /** Those with an operation come first, in its order. */
  files: ReviewedFile[];
  /** The largest saving first. */
  groups: ReviewedGroup[];
  notices: Notice[];
}
