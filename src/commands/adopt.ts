import { applyAdoption, planAdoption } from "../engine/adopt.js";
import { describeRun } from "../engine/history.js";
import { planLines, SHOWN_WHOLE } from "../terminal/plan-view.js";
import { outcomeLines } from "../terminal/run-view.js";
import { style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

type Flags = { arrange?: boolean; yes?: boolean };

export async function run({ flags, args, terminal, session, loadSettings }: Invocation<Flags>): Promise<number> {
  const settings = await loadSettings();
  terminal.requireConsent("adopt", flags.yes);
  session.workers ??= settings.workers;
  const [arrange, showsAll] = [flags.arrange === true, flags.verbose === true];
  const keptOfEach = showsAll ? Infinity : SHOWN_WHOLE;
  const plan = await planAdoption(settings, session, { paths: args, arrange, keptOfEach });
  const hasChanges = plan.summary.totals.operations > 0;
  const lines = hasChanges
    ? [...planLines(plan.summary, plan.header, showsAll), ""]
    : ["Nothing to adopt: no file there lacks a record."];
  if (!flags.json) await terminal.print(lines);
  else if (!flags.yes) process.stderr.write(`${lines.join("\n")}\n`);
  if (hasChanges && !flags.yes) await terminal.confirm("Adopt these files? None of them changes.");

  const { run: done } = await applyAdoption(plan, session, args.length === 0);
  if (flags.json)
    await terminal.printJson({ run: done ? describeRun(done) : null, problems: session.progress.problems });
  else if (done) {
    const next = arrange ? [`Next, see where the rules put them: ${style.bold("refinery plan")}`] : [];
    await terminal.print([...outcomeLines(describeRun(done)), ...next]);
  }
  return done && done.left > 0 ? 1 : 0;
}
