import type { FactName, Subject } from "../facts/table.js";
import type { ContentSettings } from "./content.js";
import type { Example } from "./examples.js";
import type { Strictness } from "./looks.js";
import type { DateSource } from "./moment.js";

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

export type Condition = (subject: Subject) => boolean;

export interface Layout {
  text: string;
  /** The path below the target, or `undefined` if the file lacks a fact that it needs. */
  render(subject: Subject): string | undefined;
}

/** The folders that a `target` names. Several are a pool. */
export type Target = readonly string[];

export interface Rule {
  name: string;
  reason?: string;
  priority: number;
  /** The config or pack that holds it, and the line. */
  file: string;
  line: number;
  pack?: string;
  /** The condition as written. */
  when?: unknown;
  matches: Condition;
  layout?: Layout;
  action?: Action;
  examples: Example[];
  target?: Target;
}

export interface Source {
  name: string;
  /** Absolute. Its last part may be a glob. */
  path: string;
  type: "folder" | "takeout";
  transfer: TransferMode;
  optional: boolean;
  /** Takes a path below the source. */
  excludes(path: string, isFolder: boolean): boolean;
  includes(path: string): boolean;
}

/** Ranks the files of a group of duplicates. The highest score wins. */
export interface KeepCriterion {
  name: string;
  score(subject: Subject): number;
  /** Says what the winner has over the loser. */
  explain?(winner: Subject, loser: Subject): string;
}

export interface View {
  each: "album" | "origin";
  layout: Layout;
  as: (typeof VIEW_FORMS)[number];
}

/** A config with its profile and packs merged in, checked and compiled. Paths are absolute. */
export interface Settings {
  file: string;
  profile?: string;
  profiles: string[];
  /** The folder that `state:` names, and this config's own folder inside it. */
  stateHome: string;
  state: string;
  /** The file that remembers what was answered under `ask`. */
  answers: string;
  /** The config and the packs and templates that it uses. */
  ownFiles: string[];
  /** Changes with what those say. */
  digest: string;
  sources: Source[];
  target?: Target;
  rules: Rule[];
  units: Condition[];
  keep: KeepCriterion[];
  duplicates: Strictness & {
    exact: ExactMode;
    similar: SimilarMode;
    keeperName: KeeperName;
    layout: Layout;
    target?: Target;
  };
  conflicts: { mode: ConflictMode; suffix: string; layout: Layout };
  dates: readonly DateSource[];
  timezone?: string;
  setModified: boolean;
  views: View[];
  minFree?: number;
  checksums: boolean;
  /** Seconds. */
  ffmpegTimeout: number;
  workers?: number;
  /** The address of the fleet's Redis. It may hold a password. */
  redis?: string | undefined;
  content: ContentSettings;
  usedFacts: ReadonlySet<FactName>;
}
