import type { Settings } from "../config/settings.js";
import type { Contents } from "../duplicates/contents.js";
import type { SimilarGroup } from "../duplicates/similar/find.js";
import type { Choice } from "../model/choices.js";
import type { ReadonlyColumn } from "../model/column.js";
import type { Action } from "../model/config.js";
import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { isLinkedByPath, type Root } from "../model/item.js";
import type { Notice } from "../model/progress.js";
import type { Relations } from "../model/relations.js";
import type { Bulk } from "../model/room.js";
import type { Statuses } from "../model/statuses.js";
import type { Rule } from "../rules/rule.js";
import type { Imported } from "./imported.js";
import type { InUse } from "./in-use.js";
import type { Question } from "./questions.js";
import type { Tagging } from "./tags/tags.js";
import type { Verdicts } from "./verdicts.js";

/** What is known of each item once the rules have been tried. */
export interface Ruled {
  readonly settings: Settings;
  readonly inventory: Inventory;
  readonly statuses: Statuses;
  readonly relations: Relations;
  readonly verdicts: Verdicts;
}

/** A unit without the units inside it that a rule trashes or ignores. */
export interface TrimmedUnit {
  left: readonly { item: Item; rule: Rule }[];
  files: number;
  size: number;
  tree: string;
  bulk: Bulk;
}

/** A file that lost to its keeper. */
export interface Duplicate {
  keeper: Item;
  /** What made the keeper win. */
  why: string;
  mode: "skip" | "trash" | "redirect" | "hardlink" | "symlink" | "reflink";
  /** The keeper takes companions away from it. */
  givesCompanions?: true;
  /** Its path under `redirect`. */
  redirected?: string | undefined;
  /** For a file that is only similar to its keeper: the digest that the keeper had when they were compared. */
  similar?: string | undefined;
}

export interface Lookalike extends Pick<Duplicate, "keeper" | "why"> {
  /** What it has that the keeper lacks. */
  has: readonly string[];
}

/** What becomes of copies. */
export interface Duplicates {
  readonly losers: ReadonlyMap<Item, Readonly<Duplicate>>;
  /** Files that are similar to a keeper, and are kept all the same. */
  readonly lookalikes: ReadonlyMap<Item, Lookalike>;
  /** Further hard links to a keeper. They are one file with it, and no duplicates. */
  readonly hardLinks: ReadonlySet<Item>;
  /** Files whose content the user has deleted from the target, or edited there. */
  readonly deleted: ReadonlySet<Item>;
  readonly similar: readonly SimilarGroup[];
}

/** A path that one of the config's views gives a file. */
export interface ViewEntry {
  view: number;
  path: string;
  label: string;
}

/** What is to become of each item, but for the names that conflicts decide. The planner makes operations of it. */
export interface Decisions extends Ruled {
  /** The main files that a partial plan is for. All others stay as they are. */
  readonly part?: ReadonlySet<Item> | undefined;
  readonly imported: Imported;
  /** The sidecars whose main file was not found. */
  readonly orphans: ReadonlySet<Item>;
  readonly inUse: InUse;
  /** The user's choices that hold for each file. */
  readonly choices: ReadonlyMap<Item, readonly Choice[]>;
  /** For each file that may now be moved, the symlink that has stood for it in a target. */
  readonly replacedLinks: ReadonlyMap<Item, Item>;
  readonly trimmed: ReadonlyMap<Item, TrimmedUnit>;
  readonly contents: Contents;
  readonly duplicates: Duplicates;
  readonly views: ReadonlyColumn<readonly ViewEntry[]>;
  readonly tagging: Tagging;
  /** The digest of a file, if it has been read. */
  readonly digestOf: (item: Item) => string | undefined;
  /** Whether two pictures, videos or sidecars of different sets may have one stem in one folder. */
  readonly mayShareStem: (a: Item, b: Item) => boolean;
  /** What `ask` modes leave to the user, and no answer covers. These files stay as they are. */
  readonly questions: readonly Question[];
  readonly notices: readonly Notice[];
}

/** The roots among which a rule's layout or quarantine places a file, if there are any. */
export function poolOf(item: Item, { settings, inventory, verdicts }: Ruled): readonly Root[] | undefined {
  return inventory.targets.get(verdicts.ruleOf(item)?.target ?? settings.target);
}

/** The target in which a file is placed. Of a pool, that is the root that holds it, or for now the first. */
export function targetOf(item: Item, ruled: Ruled): Root | undefined {
  const pool = poolOf(item, ruled);
  return pool?.includes(item.folder.root) ? item.folder.root : pool?.[0];
}

/** Whether a rule gives it a path in a target. */
export function hasPlace(item: Item, ruled: Ruled): boolean {
  return ruled.verdicts.wantedBy(item) !== undefined && targetOf(item, ruled) !== undefined;
}

/** Whether the plan is for it. */
export function isInPart(item: Item, { part, relations }: Pick<Decisions, "part" | "relations">): boolean {
  return part?.has(relations.mainOf(item)) ?? true;
}

/** Whether its content counts. An imported file counts as the file that was placed for it. */
export function isCounted(item: Item, { statuses, verdicts }: Ruled): boolean {
  return !statuses.isSkipped(item) && verdicts.actionOf(item) !== "ignore";
}

/** Whether it takes part in its group. A companion follows its main file, and an action comes before any mode. */
export function isContender(item: Item, { statuses, relations, verdicts }: Ruled): boolean {
  if (isLinkedByPath(item)) return false;
  return (
    !statuses.isSkipped(item) && !relations.following(item) && (verdicts.actionOf(item) ?? "protect") === "protect"
  );
}

/** What a unit holds that goes where it goes. */
export function bulkOf(item: Item, { trimmed }: Pick<Decisions, "trimmed">): Bulk | undefined {
  return item.type === "folder" ? (trimmed.get(item) ?? item.details?.unit)?.bulk : undefined;
}

/** The units inside a unit that do not go with it; with `action`, only those whose rule has that one. */
export function leftBehindBy(unit: Item, { trimmed }: Pick<Decisions, "trimmed">, action?: Action): Item[] {
  const left = unit.type === "folder" ? trimmed.get(unit)?.left : undefined;
  return left?.filter(({ rule }) => action === undefined || rule.action === action).map(({ item }) => item) ?? [];
}
