import { explainFile, type Explanation } from "../engine/explain.js";
import { WHY_LEFT } from "../engine/left-words.js";
import { printable } from "../model/paths.js";
import { describeAbsentCopy } from "../terminal/overlap-view.js";
import { happeningCells, historyLines } from "../terminal/run-view.js";
import { section, shortPath, style, table } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const LIKENESS = {
  exact: "identical",
  similar: "similar",
  original: "as it was before its edit",
  edited: "edited since",
};

const LONGEST_FACT = 200;
const cutShort = (text: string): string => (text.length > LONGEST_FACT ? `${text.slice(0, LONGEST_FACT)}…` : text);

function ruleLines({ rules }: Explanation): string[] {
  const rows = rules.map(({ name, takes, why }) =>
    takes
      ? [style.green("✓"), style.bold(printable(name)), `takes it: ${printable(why)}`]
      : [style.dim("✗"), printable(name), style.dim(printable(why))],
  );
  const isUnmatched = rules.length > 0 && !rules.some(({ takes }) => takes);
  return [...table(rows), ...(isUnmatched ? [style.yellow("No rule takes it.")] : [])];
}

function planLines({ planned, left, inUse, rules }: Explanation): string[] {
  if (planned.length > 0) return table(planned.map(happeningCells));
  if (inUse) return [`It stays where it is, as it is in use: ${printable(inUse)}.`];
  if (left) return [`It stays where it is: ${WHY_LEFT[left]}.`];
  return rules.length > 0 ? ["It stays where it is."] : [];
}

function explanationLines(explanation: Explanation): string[] {
  const { path, status, facts, duplicates, absent, companions, origins, history } = explanation;
  const duplicateRows = duplicates.map(({ path: other, kind, isKeeper, lostBy }) => [
    isKeeper ? style.green("keep") : "",
    shortPath(other),
    style.dim(other === path ? "this file" : LIKENESS[kind]),
    lostBy === undefined ? "" : style.cyan(`# the keeper wins: ${printable(lostBy)}`),
  ]);
  return [
    style.bold(shortPath(path)),
    printable(status),
    ...section(
      "Facts",
      table(Object.entries(facts).map(([name, text]) => [style.dim(name), printable(cutShort(text))])),
    ),
    ...section(
      "Your choices",
      explanation.choices.map((words) => printable(`It ${words}.`)),
    ),
    ...section("Rules", ruleLines(explanation)),
    ...section("Duplicates", [...table(duplicateRows), ...absent.map(describeAbsentCopy)]),
    ...section("Companions", companions.map(shortPath)),
    ...section(
      "Came from",
      origins.map((origin) => printable(`${origin.source}: ${origin.path}`)),
    ),
    ...section("History", historyLines(history)),
    ...section("The next apply", planLines(explanation)),
  ];
}

export async function run({
  flags,
  args: [file = ""],
  terminal,
  session,
  loadSettings,
}: Invocation<{ text?: boolean }>): Promise<number> {
  if (flags.text) {
    const read = await (await import("../engine/file-text.js")).readFileText(await loadSettings(), session, file);
    if (flags.json) await terminal.printJson(read);
    else await terminal.print([read.text.replace(/[^\t\n]+/g, printable)]);
    return 0;
  }
  const explanation = await explainFile(await loadSettings(), session, file);
  if (flags.json) await terminal.printJson(explanation);
  else await terminal.print(explanationLines(explanation));
  return 0;
}
