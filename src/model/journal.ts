import type { CatalogRecord, Fingerprint } from "./catalog.js";
import type { Metadata, MetadataPatch } from "./metadata.js";
import type { Operation, Trash } from "./operation.js";
import type { PlanRoot } from "./plan.js";

/** Takes back a copy or link. No plan can ask for it: it only ever reverses what the journal says was made. */
interface Remove extends Pick<Operation, "reason" | "group" | "set" | "id" | "record"> {
  op: "remove";
  from: string;
  type?: Fingerprint["type"];
  size: number;
  /** The file that must still hold the same bytes. */
  twin?: string;
  /** Instead of a twin: the digest of content that can be had again. */
  sha256?: string;
  /** The archive that holds that content, which must still be as it was. */
  archive?: Fingerprint & { path: string };
}

/** An operation as the executor runs it. By now a file bound for the trash has its place there. */
export type Change = Exclude<Operation, Trash> | (Trash & { to: string }) | Remove;

export interface Step {
  /** Its number in the run's work: the plan's line, or for an undo the number of the entry that it reverses. */
  line: number;
  /** The entry of this same run that it reverses, because the rest of its set could not be done. */
  takesBack?: number;
  change: Change;
  /** `from` is taken as it is found, also if it has been edited. */
  asFound?: true;
  /** The digest that the content must have. */
  expect?: string;
  /** Metadata to give back. Times are given back only to a file that is still as `ifUnchanged` says. */
  giveBack?: { patches: MetadataPatch[]; ifUnchanged?: Fingerprint };
  /** A catalog record to put back, or without `record` to delete. */
  catalog?: { id: number; record?: CatalogRecord };
}

/** A step with all that recovery and undo need to know of it. It is journaled before the disk is touched. */
export interface Entry extends Step {
  /** `from` as it was found. */
  was?: Metadata & Fingerprint;
  /** The bytes go to a temporary name first. */
  staged?: true;
  /** What is to lie at `to`. For a staged entry it is set once the copy is whole and synced. */
  placed?: Fingerprint;
  sha256?: string;
  /** What the volume of `to` could not hold. */
  unheld?: MetadataPatch[];
  /** The catalog record that it wrote, and what that was before. */
  wrote?: { id: number; record?: CatalogRecord };
}

/** A folder as a run first met it. Without `was`, the run created it. */
export interface FolderRecord {
  path: string;
  was?: Metadata;
}

export interface Batch {
  /** Its number in the run. Temporary names are made from it. */
  number: number;
  /** The number in the run of its first entry. */
  first: number;
  entries: Entry[];
  folders: FolderRecord[];
  /** Steps that were closed without a look at both their ends, each with its place among the intents. */
  unsettled?: { index: number; entry: Entry }[];
}

export interface Run {
  id: number;
  /** Unique among all configs. It names the run's folder in the trash. */
  name: string;
  kind: "apply" | "undo";
  /** `running` is also what a crash leaves. `partial` ran to its end, but left some work undone. */
  status: "running" | "interrupted" | "partial" | "done";
  /** Milliseconds since 1970. */
  started: number;
  finished?: number;
  /** The config, and the profile, whose run it is. */
  config: string;
  profile?: string;
  plan?: { digest: string; file: string };
  /** For an undo: the run that it reverses. */
  undoes?: number;
  /** The roots that it touches. */
  roots: PlanRoot[];
  /** The indexes in `roots` of the targets that it gave their mark. */
  marked: number[];
  /** The batches that have unsettled steps, whose temporary files may turn up later. */
  unsettled?: number[];
  batches: number;
  entries: number;
  /** Operations that stand done, and their bytes. */
  done: number;
  bytes: number;
  /** Operations that its last attempt left undone, and how many of those met an error from the system. */
  left: number;
  failed: number;
}
