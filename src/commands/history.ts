import { fileHistory } from "../engine/file-history.js";
import { listRuns, type RunInfo, withRun } from "../engine/history.js";
import { UserError } from "../model/errors.js";
import { formatCount, formatSize } from "../model/quantities.js";
import type { Change } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import { changeLines } from "../terminal/plan-view.js";
import { historyLines, localTime } from "../terminal/run-view.js";
import { shortPath, style, table } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";
import { entriesAsJson } from "./run-json.js";
import { parseRunNumber } from "./run-number.js";

const ALIGNED_TOGETHER = 200;

function runLines(runs: readonly RunInfo[]): string[] {
  const rows = runs.map(({ id, kind, command, undoes, started, operations, bytes, status }) => [
    String(id),
    localTime(started),
    kind === "undo" ? `undo of ${undoes ?? ""}` : (command ?? kind),
    formatCount(operations),
    formatSize(bytes),
    status === "done" ? style.green(status) : status === "undone" ? style.dim(status) : style.yellow(status),
  ]);
  return table([["Run", "Started", "Kind", "Operations", "Size", "Status"].map(style.bold), ...rows], [0, 3, 4]);
}

function* entryLines(info: RunInfo, entries: Iterable<JournalEntry>): Generator<string> {
  yield* [...runLines([info]), ""];
  const changes: Change[] = [];
  for (const { change } of entries)
    if (changes.push(change) === ALIGNED_TOGETHER) yield* changeLines(changes.splice(0));
  yield* changeLines(changes);
}

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ path?: string }>): Promise<number> {
  const [settings, id] = [await loadSettings(), parseRunNumber(args[0])];
  if (flags.path !== undefined) {
    if (id !== undefined)
      throw new UserError("--path lists the history of a file through all runs.", "Leave out the run's number.");
    const history = await fileHistory(settings, session, flags.path);
    if (flags.json) await terminal.printJson(history);
    else if (history.operations.length > 0) await terminal.print(historyLines(history.operations));
    else await terminal.print([`No run on this computer has touched ${shortPath(history.path)}.`]);
    return 0;
  }
  if (id !== undefined) {
    await withRun(settings, session, id, (info, entries) =>
      terminal.print((flags.json ? entriesAsJson : entryLines)(info, entries)),
    );
    return 0;
  }
  const runs = await listRuns(settings, session);
  if (flags.json) await terminal.printJson({ runs });
  else await terminal.print(runs.length === 0 ? ["No runs yet. `refinery apply` makes one."] : runLines(runs));
  return 0;
}
