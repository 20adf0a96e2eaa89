import type { ContentSettings } from "../content/settings.js";
import type { FactEntry } from "../facts/entries.js";
import type { FactName } from "../facts/table.js";
import type { CompanionRule } from "../formats/companion-table.js";
import type { ConflictMode, ExactMode, KeeperName, SimilarMode, Source, Strictness, Target } from "../model/config.js";
import type { DateSource, ZoneSource } from "../model/moment.js";
import type { WriteMode } from "../model/tags.js";
import type { Condition, KeepCriterion, Layout, Rule, View } from "../rules/rule.js";

/** A config with its profile and packs merged in, checked and compiled. Paths are absolute. */
export interface Settings {
  file: string;
  profile?: string;
  profiles: string[];
  /** What its records in the targets go by: its `id`, with the profile unless that has an `id` of its own. */
  id?: string | undefined;
  records: boolean;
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
  companions: CompanionRule[];
  keep: KeepCriterion[];
  duplicates: Strictness & {
    exact: ExactMode;
    similar: SimilarMode;
    keeperName: KeeperName;
    layout: Layout;
    target?: Target;
  };
  conflicts: { mode: ConflictMode; suffix: (number: number) => string; layout: Layout };
  dates: readonly DateSource[];
  facts: readonly FactEntry[];
  zoneFrom: readonly ZoneSource[];
  timezone?: string;
  setModified: boolean;
  metadata: WriteMode;
  views: View[];
  minFree?: number;
  checksums: boolean;
  /** Seconds. */
  ffmpegTimeout: number;
  /** Seconds for which a watch leaves a new arrival alone. */
  watchDelay: number;
  workers?: number;
  /** The address of the fleet's Redis. It may hold a password. */
  redis?: string | undefined;
  content: ContentSettings;
  usedFacts: ReadonlySet<FactName>;
}
