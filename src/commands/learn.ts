import { learn, type LearnReport } from "../engine/learn.js";
import { printable } from "../model/paths.js";
import { counted, formatCount } from "../model/quantities.js";
import { shortPath, style, table } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

/** Rounds down, so that only a perfect score reads 100%. */
const percent = (part: number, whole: number): string => (whole === 0 ? "-" : `${Math.floor((100 * part) / whole)}%`);

function reportLines({
  file,
  files,
  labels,
  tested,
  right,
  labelled,
  labelledRight,
  minConfidence,
}: LearnReport): string[] {
  const rows = labels.map((each) => [
    printable(each.label),
    formatCount(each.files),
    percent(each.right, each.tested),
    percent(each.labelled, each.tested),
  ]);
  const ofLabelled = labelled === 0 ? "" : `, and ${percent(labelledRight, labelled)} of those are right`;
  return [
    ...table([["Label", "Files", "Accuracy", "Confident"].map(style.bold), ...rows], [1, 2, 3]),
    "",
    `${style.bold(`Accuracy: ${percent(right, tested)}`)} on ${counted(tested, "file")} held out.`,
    `At a confidence of ${minConfidence}, ${percent(labelled, tested)} get a label${ofLabelled}.`,
    `Learned ${counted(labels.length, "label")} from ${counted(files, "file")}, and saved them in ${shortPath(file)}.`,
  ];
}

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ depth?: number }>): Promise<number> {
  const report = await learn(args[0] ?? ".", flags.depth ?? 1, await loadSettings(), session);
  if (flags.json) await terminal.printJson(report);
  else await terminal.print(reportLines(report));
  return 0;
}
