import type { PlanHeader, PlanRoot } from "./plan.js";

export interface Run {
  id: number;
  /** Unique among all configs. It names the run's folder in the trash. */
  name: string;
  kind: "apply" | "undo";
  /** For an apply whose plan was made by another command: that one. */
  command?: PlanHeader["command"];
  /** `running` is also what a crash leaves. `partial` ran to its end, but left some work undone. */
  status: "running" | "interrupted" | "partial" | "done";
  /** Milliseconds since 1970. */
  started: number;
  finished?: number;
  /** The config, and the profile, whose run it is. */
  config: string;
  profile?: string;
  plan?: { digest: string; file: string };
  /** For an undo: the run that it reverses. */
  undoes?: number;
  /** The roots that it touches. */
  roots: PlanRoot[];
  /** The indexes in `roots` of the targets that it gave their mark. */
  marked: number[];
  /** The batches that have unsettled steps, whose temporary files may turn up later. */
  unsettled?: number[];
  batches: number;
  entries: number;
  /** Operations that are in effect, and their bytes. */
  done: number;
  bytes: number;
  /** Operations that its last attempt left undone, and how many of those met an error from the system. */
  left: number;
  failed: number;
}
