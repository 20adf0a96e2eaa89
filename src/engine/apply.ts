import { join } from "node:path/posix";
import type { Settings } from "../config/settings.js";
import { type Applied, applyPlan } from "../executor/apply.js";
import { markedTargets } from "../executor/records/write.js";
import { lostRoots } from "../executor/roots.js";
import { isUnfinished } from "../executor/run-state.js";
import { closeUnfinished, runWithLeftovers } from "../executor/runs.js";
import type { Run } from "../model/journal.js";
import { parentOf } from "../model/paths.js";
import type { PlanHeader, PlanRoot } from "../model/plan.js";
import { Progress } from "../model/progress.js";
import { resolvePath } from "../model/system-paths.js";
import { Journal } from "../store/journal.js";
import { digestPlanFile, readPlanFile, writePlanFile } from "../store/plan-file.js";
import { keepReserve, prepareStateFolder } from "../store/state-folder.js";
import { dropDownloads } from "../volumes/kept-downloads.js";
import { existsSync, rmSync } from "../volumes/local/fs.js";
import type { Volumes } from "../volumes/volumes.js";
import { recordDrift } from "./amend-catalog.js";
import { followRoots } from "./moved-roots.js";
import type { MadePlan } from "./plan.js";
import { takeRecordsOf, writeRecordsOf } from "./records.js";
import { openJournal, reportUnfinished, type Session, using, volumesOf } from "./session.js";
import { claimOf, namedPaths, withLock, withTools } from "./writer.js";

/** The name of a plan that is kept only until its run is over. */
const UNSAVED = /\/unsaved-\d+-\d+\.plan$/;

/** Does exactly what a plan file says, or finishes the run that began to. It needs no config. */
export async function applyFile(file: string, session: Session): Promise<Applied & { state: string }> {
  const plan = readPlanFile(resolvePath(file));
  const { config, state, roots } = plan.header;
  const paths = roots.filter(({ writable }) => writable).map(({ path }) => path);
  const applied = await withLock({ command: "apply", config, state, paths }, session, async () =>
    using(await Journal.open(state), async (journal) => {
      keepReserve(state);
      followRoots(journal, roots, config);
      await reportUnfinished(journal, session, true);
      await volumesOf(session).open(roots.map(({ path }) => path));
      await volumesOf(session).open(paths, session.progress);
      await takeRecordsOf(plan.header, journal, session);
      const digest = await digestPlanFile(plan.file);
      recordDrift(journal, plan.header);
      return withTools(
        journal,
        session,
        roots.map(({ path }) => path),
        async (tools) => {
          const applied = await applyPlan(tools, plan, digest);
          if (!applied.run || applied.wasDone) await writeRecordsOf(plan.header, journal, session);
          return applied;
        },
      );
    }),
  );
  dropDownloads(state);
  if (parentOf(plan.file) === state && UNSAVED.test(plan.file)) rmSync(plan.file, { force: true });
  return { ...applied, state };
}

/** Brings the targets' records up to date without a run, as when they are damaged or an earlier release kept none. */
export async function updateRecords(header: PlanHeader, session: Session, acceptsLosses = false): Promise<void> {
  const { config, state } = header;
  const paths = markedTargets(header.roots).map(({ path }) => path);
  if (header.records === false || paths.length === 0) return;
  await withLock({ command: "apply", config, state, paths }, session, async () =>
    using(await Journal.openIfPresent(state), async (journal) => {
      await volumesOf(session).open(paths);
      if (journal) await writeRecordsOf(header, journal, session, acceptsLosses);
    }),
  );
}

/** Applies a plan that has just been made. It is kept with the state until it is done, so that a crash can be resumed. */
export async function applyMade(plan: MadePlan, session: Session): ReturnType<typeof applyFile> {
  const { passedOver = [] } = plan;
  let { drift } = plan.header;
  if (passedOver.length > 0) drift = { ...drift, amendments: passedOver.concat(drift?.amendments ?? []) };
  if (plan.summary.totals.operations === 0 && !drift) {
    await updateRecords(plan.header, session);
    dropDownloads(plan.header.state);
    return { run: undefined, wasDone: false, state: plan.header.state };
  }
  const { state, after } = plan.header;
  const file = join(state, `unsaved-${after + 1}-${process.pid}.plan`);
  prepareStateFolder(state);
  await writePlanFile({ header: { ...plan.header, drift }, operations: plan.operations }, file, session.progress);
  return applyFile(file, session);
}

/** Whether a run's plan is still at hand, and still speaks of the places where its roots are. */
async function canResume(journal: Journal, run: Run, settings: Settings, volumes: Volumes): Promise<boolean> {
  const { plan, roots } = run;
  if (!plan || journal.hasMoved(run) || !existsSync(plan.file)) return false;
  if ((await digestPlanFile(plan.file)) !== plan.digest) return false;
  await volumes.open(roots.map(({ path }) => path));
  const named = namedPaths(settings);
  // A target that has no mark yet cannot be followed when it moves, and the plan would make it again in its old place.
  const isGivenUp = ({ path, target, mark }: PlanRoot): boolean =>
    target === true && mark === undefined && !named.includes(path);
  return (
    readPlanFile(plan.file).header.state === settings.state &&
    lostRoots(roots, { named, volumes }).length === 0 &&
    !roots.some(isGivenUp)
  );
}

/**
 * The run that must be seen to before a new plan is made: the last that was cut short, or one whose temporary files
 * have turned up. It has its plan only if that can finish it. This waits for any run that is under way.
 */
export async function findResumable(settings: Settings, session: Session): Promise<Run | undefined> {
  return withLock(claimOf(settings, "apply"), session, async () =>
    using(await openJournal(settings, { ...session, progress: new Progress({}) }, true, "none"), async (journal) => {
      if (!journal) return undefined;
      const runs = journal.runs();
      const last = runs.findLast(isUnfinished);
      if (last)
        return (await canResume(journal, last, settings, volumesOf(session))) ? last : { ...last, plan: undefined };
      if (!runs.some(({ unsettled }) => unsettled)) return undefined;
      const closed = await withTools(journal, session, namedPaths(settings), (tools) =>
        Promise.resolve(runWithLeftovers(tools)),
      );
      return closed && { ...closed, plan: undefined };
    }),
  );
}

/** Brings a run that cannot be finished to a clean stop, so that a new plan sees no half-done work. */
export async function closeInterrupted(settings: Settings, session: Session, givesUp?: true): Promise<void> {
  await withLock(claimOf(settings, "apply"), session, async () =>
    using(
      await openJournal(settings, session, true, "none"),
      (journal) =>
        journal &&
        withTools(journal, session, namedPaths(settings), (tools) => closeUnfinished(tools, undefined, givesUp)),
    ),
  );
}
