import type { Happening, PastHappening } from "../engine/file-history.js";
import type { RunInfo } from "../engine/history.js";
import { printable } from "../model/paths.js";
import { counted, formatSize } from "../model/quantities.js";
import { shortPath, style, table } from "./style.js";

/** A time as the user's clock shows it, to the minute. */
export function localTime(iso: string): string {
  const date = new Date(iso);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace("T", " ");
}

export function outcomeLines({ id, kind, command, operations, bytes, skipped, undoes }: RunInfo): string[] {
  const amount = `${counted(operations, "operation")}, ${formatSize(bytes)}`;
  const done =
    kind === "undo" ? `Undid run ${undoes ?? ""}` : `${command === "restore" ? "Restored" : "Applied"} as run ${id}`;
  const outcome =
    skipped === 0
      ? `${style.green(style.bold(`${done}:`))} ${amount}.`
      : `${style.yellow(style.bold(`${done}, in part:`))} ${amount}; ${counted(skipped, "operation")} left undone.`;
  return kind === "apply" && operations > 0 ? [outcome, style.dim("`refinery undo` takes it back.")] : [outcome];
}

export function happeningCells({ op, from, to, reason }: Happening): string[] {
  const paths = [from, to].flatMap((path) => (path === undefined ? [] : shortPath(path)));
  return [op, paths.join(style.dim(" → ")), style.cyan(`# ${printable(reason)}`)];
}

export function historyLines(history: readonly PastHappening[]): string[] {
  return table(history.map((each) => [`run ${each.run}`, localTime(each.when), ...happeningCells(each)]));
}
