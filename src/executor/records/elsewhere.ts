import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Run } from "../../model/journal.js";
import { joinPath, parentOf } from "../../model/paths.js";
import { sourceOf } from "../../operations/effects.js";
import type { Step } from "../../operations/step.js";
import type { Context, Problem } from "../context.js";
import { standingOf } from "./take.js";

/** Gives a function that says why a step of an undo must not be done, if another computer has built on it since. */
export function changesElsewhere({ journal, disk }: Context, run: Run): (step: Step) => Problem | undefined {
  const [ids, paths] = [new Set<number | undefined>(), new Set<string | undefined>()];
  for (const [id, was] of journal.ledger.changedElsewhere(run.id)) {
    const record = journal.record(id);
    // The other computer may have undone its change.
    if (isDeepStrictEqual(was, standingOf(record))) continue;
    if (was) ids.add(id);
    const root = run.roots.find(({ mark, path }) => record?.root === mark || record?.root === path);
    if (!record || !root || record.gone) continue;
    const path = joinPath(root.path, record.path);
    paths.add(path);
    if (record.type === "symlink" && disk.stat(path)?.type === "symlink")
      paths.add(posix.resolve(parentOf(path), disk.readLink(path)));
  }
  const problem = {
    why: "a run on another computer depends on it",
    nextStep: `Undo that run there first, then run ${run.id} again.`,
  };
  return ({ catalog, change }) => (ids.has(catalog?.id) || paths.has(sourceOf(change)) ? problem : undefined);
}
