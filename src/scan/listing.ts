import { OWN_PREFIX } from "../model/reserved-names.js";

export const IGNORE_FILE = `${OWN_PREFIX}ignore`;

export const EntryKind = { vanished: 0, file: 1, folder: 2, symlink: 3, special: 4, unreadable: 5 } as const;
export const Column = {
  kind: 0,
  size: 1,
  mtime: 2,
  ctime: 3,
  inode: 4,
  device: 5,
  links: 6,
  created: 7,
  accessed: 8,
  allocated: 9,
} as const;
export const COLUMNS = 10;

/** A folder's entries, packed so that they cross between threads as a few values and not as an object each. */
export interface Listing {
  /** Joined by "/", which no name holds. */
  names: string;
  /** One row of `COLUMNS` for each name. */
  numbers: Float64Array;
  /** By index: a symlink's text, or why an entry is unreadable. */
  notes?: Map<number, string>;
  /** The indexes of the files whose bytes are in the cloud. */
  placeholders?: Set<number>;
  ignoreFile?: Uint8Array | "too large";
}

export function namesOf(listing: Listing): string[] {
  return listing.names === "" ? [] : listing.names.split("/");
}

export function cell({ numbers }: Listing, index: number, column: number): number {
  return numbers[index * COLUMNS + column] ?? 0;
}

/** In the units of `Work.cost`: a folder is taken to hold some dozens of files. */
export const COST_OF_LISTING = 1024 * 1024;
