import type { Subject } from "../facts/table.js";
import type { Action, Target, VIEW_FORMS } from "../model/config.js";
import type { Example } from "./example.js";

export type Condition = (subject: Subject) => boolean;

export interface Layout {
  text: string;
  /** It goes by `taken`. */
  isDated?: boolean;
  /** It goes by `album.artist` or `album.title`. */
  isByAlbum?: boolean;
  /** The path below the target, or `undefined` if the file lacks a fact that it needs. */
  render(subject: Subject): string | undefined;
}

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
  target?: Target | undefined;
  /** It is no rule of the config, but stands for a choice of the user's. */
  isChoice?: true;
}

/** Ranks the files of a group of duplicates. The highest score wins. */
export interface KeepCriterion {
  name: string;
  /** A `prefer` in the user's own config, as opposed to a pack's. */
  isOwnPreference?: boolean;
  score(subject: Subject): number;
  /** Says what the winner has over the loser. */
  explain?(winner: Subject, loser: Subject): string;
}

export interface View {
  each: "album" | "origin";
  layout: Layout;
  as: (typeof VIEW_FORMS)[number];
}
