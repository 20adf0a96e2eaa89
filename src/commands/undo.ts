import { describeRun, listRuns } from "../engine/history.js";
import { undo } from "../engine/undo.js";
import type { Run } from "../model/journal.js";
import { counted, formatSize } from "../model/quantities.js";
import { localTime, outcomeLines } from "../terminal/run-view.js";
import type { Invocation } from "./invocation.js";
import { parseRunNumber } from "./run-number.js";

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ yes?: boolean }>): Promise<number> {
  const confirm = async (applied: Run): Promise<void> => {
    terminal.requireConsent("undo", flags.yes);
    const { id, started, operations, bytes } = describeRun(applied);
    if (!flags.yes)
      await terminal.confirm(
        `Undo run ${id} of ${localTime(started)} (${counted(operations, "operation")}, ${formatSize(bytes)})?`,
      );
  };
  const settings = await loadSettings();
  const done = await undo(settings, session, { run: parseRunNumber(args[0]), confirm });
  if (flags.json)
    await terminal.printJson({ run: done ? describeRun(done) : null, problems: session.progress.problems });
  else if (done) await terminal.print(outcomeLines(describeRun(done)));
  else {
    const partly = (await listRuns(settings, session)).filter(({ status }) => status === "partly undone");
    await terminal.print([
      "Nothing to undo.",
      ...partly.map(({ id }) => `Run ${id} is partly undone: \`refinery undo ${id}\` tries the rest again.`),
    ]);
  }
  return done && done.left > 0 ? 1 : 0;
}
