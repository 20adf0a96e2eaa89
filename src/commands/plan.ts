import type { PartOptions } from "../engine/part.js";
import { createPlan } from "../engine/plan.js";
import { resolvePath } from "../model/system-paths.js";
import { checkPlanDestination, encodePlan, writePlanFile } from "../store/plan-file.js";
import { planLines, SHOWN_WHOLE } from "../terminal/plan-view.js";
import { askerAt } from "../terminal/question-view.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const HAS_CHANGES = 2;

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ detailedExitcode?: boolean; reimport?: boolean } & PartOptions>): Promise<number> {
  const out = flags.out === undefined ? undefined : resolvePath(flags.out);
  if (out !== undefined) checkPlanDestination(out);
  session.ask = askerAt(terminal);
  const showsAll = flags.verbose === true;
  const plan = await createPlan(await loadSettings(), session, {
    ...flags,
    keptOfEach: showsAll && !flags.json ? Infinity : SHOWN_WHOLE,
  });
  const hasChanges = plan.summary.totals.operations > 0;
  if (out !== undefined) await writePlanFile(plan, out, session.progress);

  if (flags.json) await terminal.write(encodePlan(plan));
  else {
    await terminal.print(planLines(plan.summary, plan.shown, showsAll, session.progress));
    if (out !== undefined && hasChanges)
      await terminal.print(["", `Saved. To do exactly this: ${style.bold(`refinery apply ${shortPath(out)}`)}`]);
  }
  return hasChanges && flags.detailedExitcode ? HAS_CHANGES : 0;
}
