import type { Settings } from "../config/settings.js";
import { runToUndo, undoRun } from "../executor/undo.js";
import type { Run } from "../model/journal.js";
import { recordKeys } from "../model/plan.js";
import { Progress } from "../model/progress.js";
import { forgetUnrestored } from "./restore/choices.js";
import { openJournal, type Session, using } from "./session.js";
import { claimOf, namedPaths, withLock, withTools } from "./writer.js";

export interface UndoOptions {
  /** Default: the last apply that has not been undone. */
  run?: number | undefined;
  /** Asked before anything changes. */
  confirm?: ((run: Run) => Promise<void>) | undefined;
}

/** Reverses an apply. Gives the undo's own run, or `undefined` if there is nothing to undo. */
export async function undo(settings: Settings, session: Session, options: UndoOptions = {}): Promise<Run | undefined> {
  const claim = claimOf(settings, "undo");
  // The config may have had other folders when the run was made.
  const earlierRoots = await withLock(claim, session, async () =>
    using(
      await openJournal(settings, { ...session, progress: new Progress({}) }, true, "none"),
      (journal) => runToUndo(journal, options.run)?.roots,
    ),
  );
  if (!earlierRoots) return undefined;
  const paths = [...claim.paths, ...earlierRoots.filter(({ writable }) => writable).map(({ path }) => path)];
  return withLock({ ...claim, paths }, session, async () =>
    using(await openJournal(settings, session, true), async (journal) => {
      const run = runToUndo(journal, options.run);
      if (!journal || !run) return undefined;
      await options.confirm?.(run);
      return withTools(
        journal,
        { ...session, workers: session.workers ?? settings.workers },
        namedPaths(settings),
        async (tools) => {
          const undone = await undoRun(tools, run.id, recordKeys(settings));
          if (run.command === "restore") forgetUnrestored(settings, run.roots, tools.pool.disk);
          return undone;
        },
      );
    }),
  );
}
