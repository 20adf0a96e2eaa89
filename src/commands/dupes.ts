import { type DuplicateReport, findDuplicatesIn, findDuplicatesOf } from "../engine/dupes.js";
import { counted, formatSize } from "../model/quantities.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

function* reportLines({ groups, summary }: DuplicateReport): Generator<string> {
  for (const { keeper, files, size, wastedBytes } of groups) {
    yield `${style.bold(`${counted(files.length, "copy", "copies")} of ${formatSize(size)}`)} ${style.dim(`(${formatSize(wastedBytes)} wasted)`)}`;
    for (const path of files) yield `  ${path === keeper ? style.green("keep") : "    "} ${shortPath(path)}`;
    yield "";
  }
  const { duplicates, files, wastedBytes } = summary;
  yield groups.length === 0
    ? `No duplicates among ${counted(files, "file")}.`
    : `${style.bold(counted(duplicates, "duplicate"))} in ${counted(groups.length, "group")} among ${counted(files, "file")}: ${formatSize(wastedBytes)} wasted.`;
}

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ cache: boolean }>): Promise<number> {
  const options = { useCache: flags.cache };
  const report =
    args.length > 0
      ? await findDuplicatesIn(args, session, options)
      : await findDuplicatesOf(await loadSettings(), session, options);
  if (flags.json) await terminal.printJson(report);
  else await terminal.print(reportLines(report));
  return 0;
}
