import type { Head } from "./companions.js";
import type { Moment } from "./moment.js";
import type { Structure } from "./structure.js";
import type { Written } from "./tags.js";

export type EntryType = "file" | "symlink" | "folder";

/** Enough of an entry to tell, without reading it, whether it changed. Times are microseconds since 1970. */
export interface Fingerprint {
  /** Left out for a regular file. */
  type?: "symlink" | "folder";
  size: number;
  mtime: number;
  /** For a unit: a digest of the names, sizes and times of all that is in it. */
  tree?: string;
}

/** A file as it was at one time, with the digests that were taken of it. */
export interface Version extends Fingerprint {
  /** Of the content; for a symlink that Refinery made, of the content behind it. */
  sha256?: string | undefined;
  /** The digest of its picture or sound alone, which new tags do not change. */
  bare?: string | undefined;
}

/** A place in a source where some content was found. */
export interface Origin extends Fingerprint {
  source: string;
  /** The source's own path, where several sources share its name. */
  root?: string;
  path: string;
  /** It is where the file lay in a target when it was adopted, under a name that may already be laid out. */
  adopted?: true;
  created?: number;
  accessed?: number;
  structure?: Structure;
  /** When it came into its source. */
  arrived?: number;
}

/** Facts that came from a file's surroundings, and cannot be read from it again. */
export interface Carried {
  albums?: string[];
  people?: string[];
  favorite?: boolean;
  archived?: boolean;
  trashed?: boolean;
  hidden?: boolean;
  description?: string;
  taken?: Moment;
  /** The date that the user chose for a similar file which it replaced. */
  decided?: Moment;
  uploaded?: number;
  lat?: number;
  lon?: number;
  /** The stem that it took over from a similar file. */
  stem?: string;
}

export const ROLES = ["redirected", "link", "twin", "quarantined", "view", "foreign"] as const;

/** What a plan asks the catalog to remember of a file. */
export interface Remembered {
  /** The first gives the file's `path`, `name` and `source`. The others held the same content. */
  origins: Origin[];
  /** The path that the layout gave, where a conflict or the volume made it another. */
  wanted?: string;
  /**
   * A `twin` was a second hard link to a keeper, and so is no duplicate of it.
   * A `foreign` file was not placed by Refinery; its record only holds what it inherited.
   */
  role?: (typeof ROLES)[number];
  /** The user put it where it is. No rule, layout or duplicate mode takes it from there. */
  pinned?: true | undefined;
  /** `of` is the `originKey` of the main file; `tail` follows that file's stem. */
  companion?: { of: string; tail: string; head?: Head | undefined; isPart?: true | undefined };
  carried?: Carried;
  /** The form of a view's entry. */
  view?: string;
  /** The tags that Refinery has put into it. */
  written?: Written | undefined;
}

/** A file that Refinery placed. The record outlives the file, so that what a user deleted stays deleted. */
export interface CatalogRecord extends Remembered, Version {
  /** The mark of its target, or the path of its source. */
  root: string;
  path: string;
  /** The content as it was placed, once the file has been edited or given tags. */
  original?: { size: number; sha256: string; bare?: string | undefined };
  /** An edit that the record has not taken over, as it was last seen. `verify` goes on checking the file against it. */
  seen?: Version | undefined;
  /** It has taken over an edit of more than tags, which `verify` names until the user accepts it. */
  unaccepted?: true | undefined;
  /** The `originKey` of each similar copy that was skipped for it after it was placed. */
  passedOver?: string[] | undefined;
  /** An apply has found the file deleted, so plans no longer mention that. */
  missing?: true | undefined;
  /** The time of its last edit, once the record has been brought up to date with one. */
  editedAt?: number;
  /** The index of the origin that it was brought in from, once it has taken the name of another. */
  broughtFrom?: number;
  /** When it came in, in milliseconds since 1970. */
  arrived: number;
  /** Refinery itself took it to the trash. */
  gone?: true;
}

export function originKey(origin: Origin): string {
  return `${origin.root ?? origin.source}:${origin.path}:${origin.size}:${origin.mtime}`;
}

/** The size and time in an `originKey`. */
export function fingerprintInKey(key: string): Fingerprint {
  const [size = NaN, mtime = NaN] = key.split(":").slice(-2).map(Number);
  return { size, mtime };
}

/** The origin that the file itself came from. The others held duplicates of it. */
export function ownOrigin({
  origins,
  broughtFrom = 0,
}: Pick<CatalogRecord, "origins" | "broughtFrom">): Origin | undefined {
  return origins[broughtFrom];
}

/** Whether the user has edited a managed file, before or after its record was last written. */
export function wasEverEdited(managed: { record: CatalogRecord; edited: boolean } | undefined): boolean {
  if (!managed) return false;
  const { editedAt, original, written } = managed.record;
  return managed.edited || editedAt !== undefined || (original !== undefined && !written);
}

/** Whether it is a sidecar that Refinery made, and that nobody has changed. */
export function isOwnSidecar(managed: { record: CatalogRecord; edited: boolean } | undefined): boolean {
  return managed?.record.written?.isOwn === true && !wasEverEdited(managed);
}

/** Whether Refinery's tags are all that it has gained since it came in. */
export function hasOnlyGainedTags(managed: { record: CatalogRecord; edited: boolean } | undefined): boolean {
  return managed?.record.original !== undefined && !wasEverEdited(managed);
}

/** Whether it was found to take no tags, and has not changed since. */
export function isRefusing(managed: { record: CatalogRecord; edited: boolean } | undefined): boolean {
  const refused = managed?.record.written?.refused;
  return refused !== undefined && managed?.edited === false && refused === managed.record.sha256;
}

/** Whether a managed file lies where the user put it, which its record says from the next apply on. */
export function isPinned(managed: { record: CatalogRecord; moved?: true } | undefined): boolean {
  return (managed?.moved ?? managed?.record.pinned) === true;
}

/** The fast form of `stat` can be a microsecond off the exact one. */
export function isSameTime(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1;
}

export function isUnchanged(was: Fingerprint, now: Pick<Fingerprint, "size" | "mtime" | "tree">): boolean {
  if (was.tree !== undefined || now.tree !== undefined) return was.tree === now.tree;
  return was.size === now.size && isSameTime(was.mtime, now.mtime);
}
