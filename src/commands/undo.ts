import { describeRun } from "../engine/history.js";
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
  const done = await undo(await loadSettings(), session, { run: parseRunNumber(args[0]), confirm });
  if (flags.json)
    await terminal.printJson({ run: done ? describeRun(done) : null, problems: session.progress.problems });
  else await terminal.print(done ? outcomeLines(describeRun(done)) : ["Nothing to undo."]);
  return done && done.left > 0 ? 1 : 0;
}
