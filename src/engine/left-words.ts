import type { LeftAlone } from "../model/plan.js";

/** Why a plan leaves one file where it is. */
export const WHY_LEFT: Record<keyof LeftAlone, string> = {
  unmatched: "no rule takes it",
  duplicate: "its content is kept elsewhere",
  conflict: "its name is taken",
  readOnly: "its source is read-only",
  deleted: "you removed it from the target",
  tagged: "it is in the target already, with other tags",
  protected: "a rule protects it",
  chosen: "you chose to leave it",
  orphan: "it is a sidecar with no main file",
  inUse: "it is in use",
};
