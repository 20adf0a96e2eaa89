import type { Kind } from "../model/kinds.js";
import type { WallTime } from "../model/moment.js";

/** One file as the search index holds it. No field but `contacts` has a personal value from its content. */
export interface IndexedFile {
  path: string;
  /** It differs once the file must be read again. */
  stamp: string;
  /** A file and the copy that Refinery made of it have the same. */
  identity: string;
  isPlaced: boolean;
  kind: Kind;
  date: WallTime;
  size: number;
  /** Its folder below its root, and its whole path as it came in. */
  dir: string;
  origin: string;
  /** Captions, tags, albums and people. */
  tags: string;
  text: string;
  /** The e-mail addresses and phone numbers that are masked in the rest. They can be searched for, and are never shown. */
  contacts: string;
}

export interface SearchFilter {
  kinds?: readonly string[] | undefined;
  /** Dates as far as they are given, such as "2023" or "2023-04-30". Both ends count. */
  since?: string | undefined;
  until?: string | undefined;
}

export interface Snippet {
  text: string;
  /** The start and end of each match in it. */
  matches: [start: number, end: number][];
}

/** "AnnualReport2023" becomes "Annual Report 2023". */
export function spacedName(name: string): string {
  return name.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu, " ");
}
