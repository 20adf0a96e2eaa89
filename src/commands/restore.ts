import { describeRun } from "../engine/history.js";
import { applyRestore, planRestore } from "../engine/restore/restore.js";
import { counted } from "../model/quantities.js";
import { changeLines } from "../terminal/plan-view.js";
import { outcomeLines } from "../terminal/run-view.js";
import { style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ yes?: boolean }>): Promise<number> {
  const settings = await loadSettings();
  terminal.requireConsent("restore", flags.yes);
  const plan = await planRestore(settings, session, args);
  const lines = changeLines([...plan.operations]);
  if (!flags.json) await terminal.print(lines);
  else if (!flags.yes) process.stderr.write(`${lines.join("\n")}\n`);
  if (lines.length > 0 && !flags.yes) await terminal.confirm(`Restore ${counted(lines.length, "file")}?`);
  const done = await applyRestore(plan, settings, session);
  if (flags.json)
    await terminal.printJson({ run: done ? describeRun(done) : null, problems: session.progress.problems });
  else if (!done) await terminal.print(["Nothing was restored."]);
  else {
    const after = "Plans leave what was restored where it is, until `refinery decide FILE --forget`.";
    await terminal.print(["", ...outcomeLines(describeRun(done)), ...(done.done > 0 ? [style.dim(after)] : [])]);
  }
  return done && done.left > 0 ? 1 : 0;
}
