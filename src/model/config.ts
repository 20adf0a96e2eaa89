export const TRANSFERS = ["copy", "move", "hardlink", "symlink", "reflink"] as const;
export const ACTIONS = ["ignore", "protect", "trash", "quarantine"] as const;
export const EXACT_MODES = ["skip", "trash", "redirect", "rename", "hardlink", "symlink", "reflink", "ask"] as const;
export const SIMILAR_MODES = ["off", "report", "skip", "redirect", "trash", "ask"] as const;
export const KEEPER_NAMES = ["own", "best"] as const;
export const CONFLICT_MODES = ["rename", "skip", "overwrite", "redirect", "ask"] as const;
export const VIEW_FORMS = ["symlink", "hardlink", "copy", "json"] as const;

export type TransferMode = (typeof TRANSFERS)[number];
export type Action = (typeof ACTIONS)[number];
export type ExactMode = (typeof EXACT_MODES)[number];
export type SimilarMode = (typeof SIMILAR_MODES)[number];
export type KeeperName = (typeof KEEPER_NAMES)[number];
export type ConflictMode = (typeof CONFLICT_MODES)[number];

/** The folders that a `target` names. Several are a pool. */
export type Target = readonly string[];

export interface Source {
  name: string;
  /** Absolute. Its last part may be a glob. */
  path: string;
  /** A key of `SOURCE_TYPES`. */
  type: string;
  transfer: TransferMode;
  optional: boolean;
  /** Takes a path below the source. */
  excludes(path: string, isFolder: boolean): boolean;
  includes(path: string): boolean;
}

/** How alike two files must be. */
export interface Strictness {
  /** The greatest difference that counts as a copy. */
  threshold: number;
  /** Seconds that may be cut off a video. */
  durationTolerance: number;
}

export const USUAL_STRICTNESS: Strictness = { threshold: 1, durationTolerance: 1 };

export const LEAST_THRESHOLD = 0.1;
/** `duplicates.threshold` goes no higher, so a comparison can stop once a difference is past it. */
export const MOST_THRESHOLD = 3;
