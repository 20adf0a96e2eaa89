import type { FactName } from "../../facts/table.js";
import type { PlanRoot } from "../../model/plan.js";
import type { Notice } from "../../model/progress.js";
import type { Totals } from "../../model/summary.js";

/** A `view` entry lists a file a second way. What is `left` lies in a source, and what is to `stay` has its place. */
export type Fate = "add" | "move" | "remove" | "update" | "view" | "left" | "stay";

export const CONCERNS = ["broken", "conflict", "in-use", "undated", "unmatched"] as const;
export type Concern = (typeof CONCERNS)[number];

/** Where a file's bytes can be read now: at a path, or as an entry of the archive there. */
export interface Content {
  path: string;
  entry?: number | undefined;
  size: number;
  mtime: number;
}

export interface ReviewedFile {
  /** The operation, or "none". */
  op: string;
  fate: Fate;
  from: string | undefined;
  to: string | undefined;
  size: number;
  reason: string;
  /** The rule's name, or a heading such as "duplicates". */
  rule: string | undefined;
  kind: string;
  /** Like 2021-07. */
  month: string | undefined;
  /** In words for people. */
  facts: Partial<Record<FactName, string>>;
  albums: readonly string[] | undefined;
  /** The source and path that a managed file came in with. */
  origin: string | undefined;
  concerns: Concern[];
  content: Content | undefined;
}

export interface ReviewedGroup {
  kind: "exact" | "similar";
  keeper: ReviewedFile;
  /** Each with what the keeper has over it. */
  others: { file: ReviewedFile; lostBy: string }[];
  savedBytes: number;
}

/** A plan or a run, with all that a report shows of it. */
export interface Review {
  config: string;
  profile: string | undefined;
  planFile?: string | undefined;
  run?: { id: number; kind: string; status: string; started: string; skipped: number } | undefined;
  roots: readonly PlanRoot[];
  totals: Totals;
  /** Those with an operation come first, in its order. */
  files: ReviewedFile[];
  /** The largest saving first. */
  groups: ReviewedGroup[];
  notices: Notice[];
}
