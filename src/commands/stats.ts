import { gatherStats, type Stats } from "../engine/stats.js";
import { sum } from "../model/collections.js";
import { printable } from "../model/paths.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import type { Share } from "../engine/tally.js";
import { section, shortPath, style, table } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const MOST_ROWS = 12;
const BAR_COLUMNS = 24;

function shareLines(shares: readonly Share[], most: number): string[] {
  const rest = shares.slice(most);
  const others = {
    name: `${formatCount(rest.length)} others`,
    files: sum(rest, ({ files }) => files),
    bytes: sum(rest, ({ bytes }) => bytes),
  };
  const shown = rest.length > 1 ? [...shares.slice(0, most), others] : shares;
  const largest = shown.reduce((top, { bytes }) => Math.max(top, bytes), 1);
  const rows = shown.map(({ name, files, bytes }) => [
    printable(name),
    formatCount(files),
    formatSize(bytes),
    style.cyan("█".repeat(Math.round((BAR_COLUMNS * bytes) / largest)) || "▏"),
  ]);
  return table(rows, [1, 2]);
}

function statsLines(stats: Stats, showsAll: boolean): string[] {
  const { files, bytes, by, largestFiles, largestFolders, duplicates, trash, cache } = stats;
  const fileRows = largestFiles.map((file) => [formatSize(file.bytes), shortPath(file.path)]);
  const folderRows = largestFolders.map((folder) => [
    formatSize(folder.bytes),
    `${shortPath(folder.path)} ${style.dim(`(${counted(folder.files, "file")})`)}`,
  ]);
  const spaceRows = [
    [
      "duplicates",
      formatSize(duplicates.wastedBytes),
      `${counted(duplicates.files, "file")} in ${counted(duplicates.groups, "group")}`,
    ],
    ["trash", formatSize(trash.bytes), counted(trash.files, "file")],
    ["cache", formatSize(cache.bytes)],
  ];
  return [
    style.bold(`${counted(files, "file")}, ${formatSize(bytes)}`),
    ...Object.entries(by).flatMap(([key, shares]) =>
      section(`By ${key}`, shareLines(shares, showsAll || key === "year" ? Infinity : MOST_ROWS)),
    ),
    ...section("Largest files", table(fileRows, [0])),
    ...section("Largest folders", table(folderRows, [0])),
    ...section("Space that can be won back", table(spaceRows, [1])),
  ];
}

export async function run({ flags, terminal, session, loadSettings }: Invocation): Promise<number> {
  const stats = await gatherStats(await loadSettings(), session);
  if (flags.json) await terminal.printJson(stats);
  else await terminal.print(statsLines(stats, flags.verbose === true));
  return 0;
}
