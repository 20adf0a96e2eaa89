import type { CatalogRecord, Fingerprint } from "../model/catalog.js";
import type { Metadata, MetadataPatch } from "../model/metadata.js";
import type { Change } from "./operation.js";

// Operations as the journal keeps them.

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
export interface JournalEntry extends Step {
  /** `from` as it was found. */
  was?: Metadata & Fingerprint;
  /** The bytes go to a temporary name first. */
  staged?: true;
  /** What is to lie at `to`. For a staged entry it is set once the copy is whole and synced. */
  placed?: Fingerprint;
  sha256?: string;
  bare?: string | undefined;
  /** The content before tags were written into it, or else that it took none. */
  untagged?: { size: number; sha256: string; bare?: string | undefined };
  refusesTags?: true;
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
  entries: JournalEntry[];
  folders: FolderRecord[];
  /** Steps that were closed while a disk of theirs was away, each with the place that it had in the open batch. */
  unsettled?: { index: number; entry: JournalEntry }[];
}
