import type { Fingerprint, Remembered } from "./catalog.js";

interface Common {
  reason: string;
  /** The heading under which a plan shows it: a rule's name, "duplicates" and the like. */
  group?: string;
  /** Operations of one set run whole or not at all: the set's number, and how many it has. */
  set?: [id: number, size: number];
  /** The catalog record of the managed file that it acts on. */
  id?: number;
  /** What the catalog remembers once it is done. */
  record?: Remembered;
}

/** What must still be true of `from`. A file that an earlier line places is known by its size alone. */
type Expected = Omit<Fingerprint, "mtime"> & { mtime?: number };

export interface Transfer extends Common, Expected {
  op: "copy" | "move" | "hardlink" | "reflink";
  from: string;
  to: string;
  /** A move to another volume, which takes space there. */
  copies?: true;
  /** The bytes that the copy of a unit or a sparse file takes, which are not its size. */
  room?: number;
  /** Hard links to the same file. A move to another volume links to one that is there, and copies nothing. */
  otherNames?: string[] | undefined;
  /** Paths inside a unit that the copy leaves out. */
  omit?: string[];
  /** The modification time that the placed file gets. */
  modified?: number;
}

interface Symlink extends Common, Expected {
  op: "symlink";
  from: string;
  to: string;
  /** The link's text, which leads from `to` to `from`. */
  link: string;
}

/** Copies an entry out of the archive `from`. `size` and `mtime` are the entry's. */
export interface Extract extends Common, Fingerprint {
  op: "extract";
  from: string;
  entry: number;
  name: string;
  sha256: string;
  to: string;
  modified?: number;
}

interface Write extends Common {
  op: "write";
  to: string;
  text: string;
}

export interface Trash extends Common, Expected {
  op: "trash";
  from: string;
  /** The file that must hold the same bytes. */
  keeper?: string;
  /** Instead of a keeper with the same bytes: the similar file that is kept, and the digest that it must have. */
  similar?: { path: string; sha256: string };
  /** Other names of the file stay, so trashing this one frees nothing. */
  shared?: true;
}

/** Removes a symlink that Refinery made. */
interface Unlink extends Common {
  op: "unlink";
  from: string;
  link: string;
}

/** Leaves the file where it is: `touch` sets its time, and `note` only updates the catalog. */
interface InPlace extends Common, Expected {
  op: "touch" | "note";
  from: string;
  modified?: number;
}

export type Operation = Transfer | Symlink | Extract | Write | Trash | Unlink | InPlace;

export function sourceOf(operation: { op: string; from?: string }): string | undefined {
  return operation.from;
}

export function destinationOf(operation: { op: string; to?: string }): string | undefined {
  return operation.to;
}

export function sizeOf(operation: { op: string; size?: number; text?: string }): number {
  return operation.size ?? Buffer.byteLength(operation.text ?? "");
}

/** The bytes that count in totals. A symlink's `size` is that of the file which it points to. */
export function weightOf(operation: Parameters<typeof sizeOf>[0]): number {
  return operation.op === "symlink" ? 0 : sizeOf(operation);
}

/** Whether the name `from` is gone afterwards. */
export function removesSource({ op }: { op: string }): boolean {
  return op === "move" || op === "trash" || op === "unlink" || op === "remove";
}

/** Whether it writes its file's bytes anew, and so needs room for them. */
export function takesSpace(operation: { op: string; copies?: true }): boolean {
  const { op } = operation;
  return op === "copy" || op === "extract" || op === "write" || operation.copies === true;
}

/** Names inside a source or target that belong to Refinery all start with this. */
export const OWN_PREFIX = ".refinery";
export const TRASH_FOLDER = ".refinery-trash";
export const MARK_FILE = ".refinery-id";
export const REPORT_MARK = ".refinery-report";
export const QUARANTINE_FOLDER = "_Quarantine";

/** A copy in the making, a file about to be removed, a new name that is taken back, and a file that waits during a swap. */
export const TEMPORARY_PREFIXES = {
  staged: ".refinery-new-",
  aside: ".refinery-old-",
  withdrawn: ".refinery-back-",
  parked: ".refinery-swap-",
} as const;
