/** From this share on, two files or folders are reported as nearly the same. */
export const NEARLY_THE_SAME = 0.8;

/** A folder of which another holds all or most, under whatever names. */
export interface FolderOverlap {
  folder: string;
  other: string;
  /** Whether `other` holds every entry of `folder`. */
  contained: boolean;
  /** The part of the bytes of `folder` that `other` holds, from 0 to 1. */
  share: number;
  sharedBytes: number;
  sharedFiles: number;
  onlyInFolder: string[];
  /** Left out where `other` is many times larger. */
  onlyInOther?: string[] | undefined;
}

/** Two files that are nearly the same. */
export interface SharedChunks {
  /** The larger first. */
  files: [string, string];
  /** The part of the larger file that both hold, from 0 to 1. Runs of zeros do not count. */
  share: number;
  sharedBytes: number;
}

/** A file that a source had when it was last scanned, and that source is now away. */
export interface AbsentCopy {
  source: string;
  path: string;
  /** The day of that scan. */
  scanned: string;
  /** `false` if only its size, its start and its end are known to be the same. */
  certain: boolean;
}
