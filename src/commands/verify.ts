import { type Coverage, verifySource } from "../engine/verify-source.js";
import { type Finding, type Verification, verifyPlaced } from "../engine/verify.js";
import { groupBy, sum } from "../model/collections.js";
import { printable } from "../model/paths.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const HEADINGS: Record<Finding["state"], string> = {
  damaged: "Damaged: other bytes under the same size and time",
  unreadable: "Unreadable",
  edited: "Edited by hand",
  moved: "Moved by hand",
  deleted: "Deleted by hand",
  unchecked: "Placed without a checksum",
};

const isHarm = ({ state }: Pick<Finding, "state">): boolean => state === "damaged" || state === "unreadable";

function* placedLines({ intact, findings }: Verification): Generator<string> {
  const byState = groupBy(findings, ({ state }) => state);
  const states = (Object.keys(HEADINGS) as Finding["state"][]).filter((state) => byState.has(state));
  for (const state of states) {
    yield style.bold(isHarm({ state }) ? style.red(HEADINGS[state]) : HEADINGS[state]);
    for (const { path, detail } of byState.get(state) ?? []) {
      yield `  ${shortPath(path)}${detail === undefined ? "" : state === "moved" ? ` → ${shortPath(detail)}` : `: ${printable(detail)}`}`;
    }
    yield "";
  }
  const counts = states.map((state) => `, ${formatCount(byState.get(state)?.length ?? 0)} ${state}`).join("");
  const verdict = findings.some(isHarm)
    ? style.red("Restore these from a source or a backup.")
    : style.green("No damage.");
  yield `${counted(intact, "file")} intact${counts}. ${verdict}`;
}

function* sourceLines({ source, covered, uncovered, targetsOnSameDisk }: Coverage): Generator<string> {
  for (const { path, why } of uncovered) yield `  ${shortPath(path)}  ${style.cyan(`# ${printable(why)}`)}`;
  if (uncovered.length > 0) yield "";
  yield `${counted(covered, "file")} of "${printable(source)}" ${covered === 1 ? "has" : "have"} an identical copy in a target.`;
  const [sharing] = targetsOnSameDisk;
  if (uncovered.length > 0) {
    const amount = `${counted(uncovered.length, "file")} (${formatSize(sum(uncovered, ({ size }) => size))})`;
    yield `${style.red(style.bold("Not safe to wipe:"))} ${amount} would be lost.`;
  } else if (sharing === undefined)
    yield `${style.green(style.bold("Safe to wipe:"))} it holds nothing that the targets lack.`;
  else
    yield `${style.yellow(style.bold("Safe to delete these files, but not to wipe their disk:"))} it also holds ${shortPath(sharing)}.`;
}

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ source?: string }>): Promise<number> {
  const settings = await loadSettings();
  if (flags.source !== undefined) {
    const coverage = await verifySource(settings, session, flags.source);
    await (flags.json ? terminal.printJson(coverage) : terminal.print(sourceLines(coverage)));
    return Number(coverage.uncovered.length > 0);
  }
  const verification = await verifyPlaced(settings, session);
  await (flags.json ? terminal.printJson(verification) : terminal.print(placedLines(verification)));
  return Number(verification.findings.some(isHarm));
}
