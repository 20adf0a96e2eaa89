import type { Action, ConflictMode, ExactMode, KeeperName, SimilarMode, TransferMode, View } from "../model/config.js";
import type { DateSource } from "../model/moment.js";
import type { WrittenContent } from "./content.js";

// A config as it is written, once it fits the schema. What did not fit has been taken out,
// which leaves `undefined` in lists, so that the rest can still be checked.

type WrittenFolder = string | { rclone: string };
export type WrittenTarget = WrittenFolder | (WrittenFolder | undefined)[];

export interface WrittenSource {
  path: string;
  name?: string;
  type?: "folder" | "takeout";
  transfer?: TransferMode;
  include?: string | (string | undefined)[];
  exclude?: string | (string | undefined)[];
  optional?: boolean;
}

export interface WrittenExample {
  facts: Record<string, unknown>;
  to?: string;
  action?: Action;
  match?: false;
}

export interface WrittenRule {
  name?: string;
  reason?: string;
  priority?: number;
  when?: unknown;
  layout?: string;
  action?: Action;
  examples?: (WrittenExample | undefined)[];
  target?: WrittenTarget;
}

export interface Written {
  sources?: (WrittenSource | string | undefined)[];
  target?: WrittenTarget;
  rules?: (WrittenRule | undefined)[];
  units?: unknown[];
  views?: ({ each: View["each"]; layout: string; as?: View["as"] } | undefined)[];
  use?: string | (string | undefined)[];
  keep?: (string | { prefer: unknown } | undefined)[];
  duplicates?: {
    exact?: ExactMode;
    similar?: SimilarMode;
    threshold?: number;
    durationTolerance?: string | number;
    keeperName?: KeeperName;
    layout?: string;
    target?: WrittenTarget;
  };
  conflicts?: ConflictMode;
  conflictSuffix?: string;
  conflictLayout?: string;
  dates?: (DateSource | undefined)[];
  timezone?: string;
  setModified?: "taken";
  minFree?: string | number;
  checksums?: boolean;
  ffmpegTimeout?: string | number;
  workers?: number | { redis: string };
  content?: WrittenContent;
  state?: string;
  profiles?: Record<string, Written | undefined>;
}
