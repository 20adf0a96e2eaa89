import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { networkShareAt } from "../volumes/local/shares.js";

const checked = new WeakMap<Progress, string>();

/** LMDB, which keeps the journal, forbids network shares: they keep neither its locks nor its mapped pages in step. */
export function warnIfOnShare(state: string, progress: Progress): void {
  if (checked.get(progress) === state) return;
  checked.set(progress, state);
  const type = networkShareAt(state);
  if (type === undefined) return;
  progress.warn(
    `The state ${printable(state)} lies on a network share (${type}), where the journal that undo needs can get damaged.`,
    "Set `state` in the config to a folder on a local disk. To keep earlier runs, run `refinery plan`, and move this state's files into the folder that it makes there.",
    state,
  );
}
