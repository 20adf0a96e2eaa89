import { applyFile } from "../engine/apply.js";
import { describeRun } from "../engine/history.js";
import type { PartOptions } from "../engine/part.js";
import type { Session } from "../engine/session.js";
import { UserError } from "../model/errors.js";
import { resolvePath } from "../model/system-paths.js";
import { readPlanFile } from "../store/plan-file.js";
import { askerAt } from "../terminal/question-view.js";
import { outcomeLines } from "../terminal/run-view.js";
import { runAfter } from "./after.js";
import type { Invocation } from "./invocation.js";

type Flags = PartOptions & {
  after?: string;
  yes?: boolean;
  autoApprove?: boolean;
  reimport?: boolean;
  giveUp?: boolean;
};
type Applied = Awaited<ReturnType<typeof applyFile>>;

async function applySaved(file: string, session: Session): Promise<Applied> {
  const { warnOfChangedConfig } = await import("../config/changes.js");
  warnOfChangedConfig(readPlanFile(resolvePath(file)), session.progress);
  return applyFile(file, session);
}

async function planAndApply({ flags, terminal, session, loadSettings }: Invocation<Flags>): Promise<Applied> {
  const isApproved = flags.yes === true || flags.autoApprove === true;
  const settings = await loadSettings();
  terminal.requireConsent("apply", isApproved);
  const [{ applyMade, closeInterrupted, findResumable }, { createPlan }, { planLines, SHOWN_WHOLE }] =
    await Promise.all([import("../engine/apply.js"), import("../engine/plan.js"), import("../terminal/plan-view.js")]);
  session.workers ??= settings.workers;
  session.ask = askerAt(terminal);

  let resumed: Applied | undefined;
  const interrupted = await findResumable(settings, session);
  const toFinish = flags.giveUp ? undefined : interrupted?.plan;
  if (interrupted && !isApproved)
    await terminal.confirm(
      `Run ${interrupted.id} was interrupted. ${toFinish ? "Finish it" : "Tidy up after it"} first?`,
    );
  if (toFinish) resumed = await applySaved(toFinish.file, session);
  else if (interrupted) await closeInterrupted(settings, session, flags.giveUp ? true : undefined);

  const showsAll = flags.verbose === true;
  const plan = await createPlan(settings, session, {
    ...flags,
    keptOfEach: showsAll ? Infinity : SHOWN_WHOLE,
  });
  const hasChanges = plan.summary.totals.operations > 0;
  if (resumed && !hasChanges) return resumed;
  if (resumed) await runAfter(flags, resumed, session);
  const lines = planLines(plan.summary, plan.shown, showsAll, session.progress);
  if (!flags.json) await terminal.print(lines);
  else if (!isApproved) process.stderr.write(`${[...lines].join("\n")}\n`);
  if (hasChanges && !isApproved) await terminal.confirm("Apply this plan?");
  if (hasChanges && !flags.json) await terminal.print([""]);
  return applyMade(plan, session);
}

export async function run(invocation: Invocation<Flags>): Promise<number> {
  const { flags, args, terminal, session } = invocation;
  const [file] = args;
  if (file !== undefined && flags.giveUp)
    throw new UserError("--give-up goes on with a new plan, not a saved one.", "Leave out the plan file.");
  const planning = (["reimport", "only", "source", "rule"] as const).find((flag) => flags[flag] !== undefined);
  if (file !== undefined && planning)
    throw new UserError(`--${planning} cannot change a saved plan.`, "Give it to `refinery plan` instead.");
  const applied = file === undefined ? await planAndApply(invocation) : await applySaved(file, session);
  const { run: done, wasDone } = applied;
  if (flags.json)
    await terminal.printJson({ run: done ? describeRun(done) : null, problems: session.progress.problems });
  else if (done && wasDone) await terminal.print([`Nothing to do: run ${done.id} has applied this plan.`]);
  else if (done) await terminal.print(outcomeLines(describeRun(done)));
  else if (file !== undefined) await terminal.print(["Nothing to do: the plan has no changes."]);
  await runAfter(flags, applied, session);
  return done && done.left > 0 ? 1 : 0;
}
