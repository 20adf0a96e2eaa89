import type { DuplicateGroup, DuplicateReport, FileDetails } from "../engine/dupes.js";
import { counted, formatSize } from "../model/quantities.js";
import { type Cell, csvPieces } from "./csv.js";
import { code } from "./markdown-text.js";

function* groupLines({ kind, files, keeper }: DuplicateGroup, details: FileDetails | undefined): Generator<string> {
  const shared = kind === "exact" ? details?.get(keeper)?.sha256 : undefined;
  if (shared !== undefined) yield `SHA-256 ${code(shared)}\n\n`;
  for (const path of files) {
    const { modified, sha256 } = details?.get(path) ?? {};
    const date = modified === undefined ? "" : `, modified ${modified}`;
    const digest = sha256 === undefined || sha256 === shared ? "" : `, SHA-256 ${code(sha256)}`;
    yield `- ${code(path)}${path === keeper ? " **(keep)**" : ""}${date}${digest}\n`;
  }
}

function* markdown(
  { groups, overlaps = [], versions = [], summary }: DuplicateReport,
  details: FileDetails | undefined,
): Generator<string> {
  const { duplicates, files, wastedBytes } = summary;
  yield `# Duplicates\n\n**${counted(duplicates, "duplicate")}** in ${counted(groups.length, "group")} `;
  yield `among ${counted(files, "file")}: **${formatSize(wastedBytes)}** wasted.\n`;
  for (const [index, group] of groups.entries()) {
    const what = `${counted(group.files.length, "copy", "copies")} of ${formatSize(group.size)}`;
    const lines = [...groupLines(group, details)];
    yield `\n## ${index + 1}. ${what} (${group.kind}, ${formatSize(group.wastedBytes)} wasted)\n\n${lines.join("")}`;
  }
  if (overlaps.length > 0) yield "\n## Folders wholly or mostly in another\n\n";
  for (const { folder, other, contained, sharedBytes } of overlaps)
    yield `- ${code(folder)} is ${contained ? "contained" : "mostly"} in ${code(other)} (${formatSize(sharedBytes)} shared)\n`;
  if (versions.length > 0) yield "\n## Files that are nearly the same\n\n";
  for (const { files, sharedBytes } of versions)
    yield `- ${code(files[0])} and ${code(files[1])} (${formatSize(sharedBytes)} shared)\n`;
}

function* csvRows({ groups, overlaps = [], versions = [] }: DuplicateReport): Generator<Cell[]> {
  for (const [index, { kind, keeper, files, size, wastedBytes }] of groups.entries()) {
    // A group's waste stands once, so that the column can be added up.
    for (const path of files) yield [index + 1, kind, path === keeper, path, size, path === keeper ? wastedBytes : 0];
  }
  const pairs = [
    ...overlaps.map(({ folder, other, contained }) => ({
      kind: contained ? "contained" : "overlap",
      files: [other, folder],
    })),
    ...versions.map(({ files }) => ({ kind: "version", files })),
  ];
  // These have no keeper, and count as no waste.
  for (const [index, { kind, files }] of pairs.entries())
    for (const path of files) yield [groups.length + index + 1, kind, undefined, path, undefined, 0];
}

export function duplicatePieces(
  report: DuplicateReport,
  format: "md" | "csv",
  details?: FileDetails,
): Iterable<string> {
  if (format === "md") return markdown(report, details);
  return csvPieces(["group", "kind", "keeper", "path", "keeperSize", "wastedBytes"], csvRows(report));
}
