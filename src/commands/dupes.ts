import {
  type DuplicateGroup,
  type DuplicateReport,
  type FileDetails,
  findDuplicatesIn,
  findDuplicatesOf,
  plainGroup,
  plainReport,
} from "../engine/dupes.js";
import { encodeOutput } from "../model/json-line.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { withOwnSlashes } from "../model/system-paths.js";
import { absentLines, overlapLines, versionLines } from "../terminal/overlap-view.js";
import { shortPath, style } from "../terminal/style.js";
import { allowSmallYoungHeap } from "./heap.js";
import type { Invocation } from "./invocation.js";

function* groupLines({ kind, keeper, files, size, wastedBytes, reasons }: DuplicateGroup): Generator<string> {
  const [copies, slash] = kind === "folder" ? ["identical folders", withOwnSlashes("/")] : ["copies", ""];
  const what = kind === "similar" ? "similar files" : `${copies} of ${formatSize(size)}`;
  yield `${style.bold(`${formatCount(files.length)} ${what}`)} ${style.dim(`(${formatSize(wastedBytes)} wasted)`)}`;
  for (const path of files) {
    const why = reasons?.[path] === undefined ? "" : `  ${style.dim(reasons[path])}`;
    yield `  ${path === keeper ? style.green("keep") : "    "} ${shortPath(path)}${slash}${why}`;
  }
  yield "";
}

function* reportLines(report: DuplicateReport, showsAll: boolean): Generator<string> {
  const { groups, overlaps, versions, absent = [], summary } = report;
  const folders = groups.filter(({ kind }) => kind === "folder");
  yield* absentLines(absent);
  // Folders come last, where they are still on the screen.
  for (const group of groups) if (group.kind !== "folder") yield* groupLines(group);
  for (const group of folders) yield* groupLines(group);
  yield* overlapLines(overlaps ?? [], showsAll);
  yield* versionLines(versions ?? []);
  if (versions) yield `${counted(versions.length, "file")} nearly the same as another.`;
  if (absent.length > 0) yield `${counted(absent.length, "file")} also seen on a disk that is away.`;
  if (overlaps)
    yield `${counted(folders.length, "group")} of identical folders, and ${counted(overlaps.length, "folder")} wholly or mostly in another.`;
  const { duplicates, files, wastedBytes } = summary;
  yield groups.length === 0
    ? `No duplicates among ${counted(files, "file")}.`
    : `${style.bold(counted(duplicates, "duplicate"))} in ${counted(groups.length, "group")} among ${counted(files, "file")}: ${formatSize(wastedBytes)} wasted.`;
}

const GROUPS_AT_ONCE = 1000;

/** In pieces, as the text for a million files would take a third of the memory. */
function* jsonPieces({ groups, ...rest }: DuplicateReport): Generator<string> {
  yield '{"groups":[';
  for (let start = 0; start < groups.length; start += GROUPS_AT_ONCE) {
    const list = encodeOutput(groups.slice(start, start + GROUPS_AT_ONCE).map(plainGroup)).trimEnd();
    yield (start > 0 ? "," : "") + list.slice(1, -1);
  }
  yield `],${encodeOutput(rest).slice(1)}`;
}

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{
  cache: boolean;
  format?: "md" | "csv" | "json";
  folders?: boolean;
  chunks?: boolean;
  similar?: boolean;
  threshold?: number;
}>): Promise<number> {
  const { cache: useCache, folders, chunks, similar, threshold } = flags;
  const details: FileDetails | undefined = flags.format === "md" ? new Map() : undefined;
  const options = { useCache, folders, chunks, similar, threshold, details };
  if (args.length > 0 && !useCache && !folders && !chunks && !similar) allowSmallYoungHeap();
  const report =
    args.length > 0
      ? await findDuplicatesIn(args, session, options)
      : await findDuplicatesOf(await loadSettings(), session, options);
  if (flags.json === true || flags.format === "json")
    await (process.stdout.isTTY ? terminal.printJson(plainReport(report)) : terminal.write(jsonPieces(report)));
  else if (flags.format)
    await terminal.write((await import("../report/dupes.js")).duplicatePieces(report, flags.format, details));
  else await terminal.print(reportLines(report, flags.verbose === true));
  return 0;
}
