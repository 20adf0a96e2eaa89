import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import type { PlanHeader } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { statSync } from "../volumes/local/fs.js";
import { digestOfConfig } from "./load.js";

interface Saved {
  file: string;
  header: PlanHeader;
}

/** What has become of a plan's config since the plan was made, if anything. */
export function changeSince({ file, header }: Saved): string | undefined {
  const { config, profile, configDigest } = header;
  try {
    const digest = digestOfConfig(config, profile);
    if (configDigest !== undefined) return digest === configDigest ? undefined : "has changed";
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return "has been removed or changed";
  }
  // The header need not have a digest, and then only the times can tell.
  return statSync(config).mtimeMs > statSync(file).mtimeMs ? "has been saved again" : undefined;
}

export function warnOfChangedConfig(plan: Saved, progress: Progress): void {
  const change = changeSince(plan);
  if (change === undefined) return;
  progress.warn(
    `The config ${printable(plan.header.config)} ${change} since this plan was made.`,
    "The plan is applied as it was saved. `refinery plan` shows what the config asks for, and `refinery undo` takes the run back.",
  );
}
