import type { DuplicateReport } from "../engine/dupes.js";
import { counted, formatSize } from "../model/quantities.js";
import { type Cell, csvPieces } from "./csv.js";
import { code } from "./markdown-text.js";

function* markdown({ groups, summary }: DuplicateReport): Generator<string> {
  const { duplicates, files, wastedBytes } = summary;
  yield `# Duplicates\n\n**${counted(duplicates, "duplicate")}** in ${counted(groups.length, "group")} `;
  yield `among ${counted(files, "file")}: **${formatSize(wastedBytes)}** wasted.\n`;
  for (const [index, group] of groups.entries()) {
    const what = `${counted(group.files.length, "copy", "copies")} of ${formatSize(group.size)}`;
    const lines = group.files.map((path) => `- ${code(path)}${path === group.keeper ? " **(keep)**" : ""}\n`);
    yield `\n## ${index + 1}. ${what} (${group.kind}, ${formatSize(group.wastedBytes)} wasted)\n\n${lines.join("")}`;
  }
}

function* csvRows({ groups }: DuplicateReport): Generator<Cell[]> {
  for (const [index, { kind, keeper, files, size, wastedBytes }] of groups.entries()) {
    // A group's waste stands once, so that the column can be added up.
    for (const path of files) yield [index + 1, kind, path === keeper, path, size, path === keeper ? wastedBytes : 0];
  }
}

export function duplicatePieces(report: DuplicateReport, format: "md" | "csv"): Iterable<string> {
  if (format === "md") return markdown(report);
  return csvPieces(["group", "kind", "keeper", "path", "keeperSize", "wastedBytes"], csvRows(report));
}
