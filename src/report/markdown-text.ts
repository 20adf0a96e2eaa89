import { printable } from "../model/paths.js";

/** Users' text as a code span, inside which nothing is markup, a link or a mention. */
export function code(text: string): string {
  const safe = printable(text);
  const fence = "`".repeat((safe.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0) + 1);
  const padding = /^[` ]|[` ]$|^$/.test(safe) ? " " : "";
  return fence + padding + safe + padding + fence;
}

/** A table whose first column is aligned to the left. Parsers differ on `\|` in code, so a bar is spelled out. */
export function markdownTable([heads = [], ...rows]: readonly string[][]): string[] {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\x7c")).join(" | ")} |`;
  return [line(heads), line(heads.map((_, column) => (column === 0 ? "---" : "--:"))), ...rows.map(line)];
}
