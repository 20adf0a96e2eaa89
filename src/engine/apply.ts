import { existsSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Applied, applyPlan } from "../executor/apply.js";
import { closeUnfinished } from "../executor/runs.js";
import { isUnfinished } from "../executor/standing.js";
import type { Settings } from "../model/config.js";
import type { Run } from "../model/journal.js";
import { parentOf } from "../model/paths.js";
import { Journal } from "../store/journal.js";
import { digestPlanFile, readPlanFile, writePlanFile } from "../store/plan-file.js";
import { keepReserve, prepareStateFolder } from "../store/state-folder.js";
import type { MadePlan } from "./plan.js";
import { openRemotes } from "./remotes.js";
import { openJournal, reportUnfinished, type Session, using } from "./session.js";
import { claimOf, withLock, withTools } from "./writer.js";

/** The name of a plan that is kept only until its run is over. */
const UNSAVED = /\/unsaved-\d+-\d+\.plan$/;

/** Does exactly what a plan file says, or finishes the run that began to. It needs no config. */
export async function applyFile(file: string, session: Session): Promise<Applied> {
  const plan = readPlanFile(resolve(file));
  const { config, state, roots } = plan.header;
  const paths = roots.filter(({ writable }) => writable).map(({ path }) => path);
  const applied = await withLock({ command: "apply", config, state, paths }, session, async () =>
    using(await Journal.open(state), async (journal) => {
      keepReserve(state);
      await reportUnfinished(journal, session, true);
      await openRemotes(paths, session.progress);
      const digest = await digestPlanFile(plan.file);
      return withTools(journal, session, (tools) => applyPlan(tools, plan, digest));
    }),
  );
  if (parentOf(plan.file) === state && UNSAVED.test(plan.file)) rmSync(plan.file, { force: true });
  return applied;
}

/** Applies a plan that has just been made. It is kept with the state until it is done, so that a crash can be resumed. */
export async function applyMade(plan: MadePlan, session: Session): Promise<Applied> {
  if (plan.summary.totals.operations === 0) return { run: undefined, wasDone: false };
  const { state, after } = plan.header;
  const file = join(state, `unsaved-${after + 1}-${process.pid}.plan`);
  prepareStateFolder(state);
  await writePlanFile(plan, file, session.progress);
  return applyFile(file, session);
}

/** The last run, if it was cut short and its plan is still at hand. It waits for any run that is under way. */
export async function findResumable(settings: Settings, session: Session): Promise<Run | undefined> {
  const last = await withLock(claimOf(settings, "apply"), session, async () =>
    using(await Journal.openIfPresent(settings.state), (journal) => journal?.runs().findLast(isUnfinished)),
  );
  const isAtHand =
    last?.plan !== undefined &&
    existsSync(last.plan.file) &&
    (await digestPlanFile(last.plan.file)) === last.plan.digest;
  return last && { ...last, plan: isAtHand ? last.plan : undefined };
}

/** Brings a run that cannot be finished to a clean stop, so that a new plan sees no half-done work. */
export async function closeInterrupted(settings: Settings, session: Session): Promise<void> {
  await withLock(claimOf(settings, "apply"), session, async () =>
    using(
      await openJournal(settings, session, true),
      (journal) => journal && withTools(journal, session, closeUnfinished),
    ),
  );
}
