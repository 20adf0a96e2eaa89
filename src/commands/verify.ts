import { type Coverage, type Uncovered, verifySource } from "../engine/verify-source.js";
import { acceptPlaced, type Finding, type Verification, verifyPlaced, WEIGHTS } from "../engine/verify.js";
import { groupBy, sum } from "../model/collections.js";
import { printable } from "../model/paths.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { sourceTypeOf } from "../sources/table.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const HEADINGS: Record<Finding["state"], string> = {
  damaged: "Damaged: other bytes under the same time",
  unreadable: "Unreadable",
  unchecked: "Placed without a checksum",
  unknown: "Targets of which this config has no records",
  accepted: "Accepted as they are",
  tagged: "New tags, with the same picture or sound",
  edited: "Edited by hand",
  moved: "Moved by hand",
  deleted: "Deleted by hand",
};

const countsAgainst = ({ state }: Pick<Finding, "state">): boolean => WEIGHTS[state] !== "by hand";

function verdictOf({ intact, findings, unrecorded }: Verification): string {
  const weights = new Set(findings.map(({ state }) => WEIGHTS[state]));
  if (weights.has("damage")) return style.red("Restore the damaged files from a source or a backup.");
  if (weights.has("doubt")) return style.red("Not all could be checked, so damage is not ruled out.");
  const isWhole = ({ state }: Finding): boolean => state === "moved" || state === "tagged" || state === "accepted";
  if (intact === 0 && !findings.some(isWhole)) return "There was nothing to check.";
  const isAll = unrecorded === undefined && findings.every(isWhole);
  return style.green(isAll ? "No damage." : "No damage in what could be checked.");
}

function* placedLines(verification: Verification): Generator<string> {
  const { intact, findings, unrecorded } = verification;
  const byState = groupBy(findings, ({ state }) => state);
  const states = (Object.keys(HEADINGS) as Finding["state"][]).filter((state) => byState.has(state));
  for (const state of states) {
    yield style.bold(countsAgainst({ state }) ? style.red(HEADINGS[state]) : HEADINGS[state]);
    for (const { path, detail } of byState.get(state) ?? []) {
      yield `  ${shortPath(path)}${detail === undefined ? "" : state === "moved" ? ` → ${shortPath(detail)}` : `: ${printable(detail)}`}`;
    }
    yield "";
  }
  if (byState.has("damaged") || byState.has("edited"))
    yield style.dim("If you made a change yourself, `refinery verify --accept PATH` takes it as right.");
  const counts = states.map((state) => {
    const count = byState.get(state)?.length ?? 0;
    return state === "unknown" ? `${counted(count, "target")} without records` : `${formatCount(count)} ${state}`;
  });
  if (unrecorded !== undefined) counts.push(`${formatCount(unrecorded)} without a record`);
  yield `${[`${counted(intact, "file")} intact`, ...counts].join(", ")}. ${verdictOf(verification)}`;
}

const HOLDS = { packages: "packages or caches", system: "an operating system" };

/** One entry for each file, or for all that a folder of packages or of a system lacks for one reason. */
function summedUp(uncovered: readonly Uncovered[]): { path: string; why: string }[] {
  const groups = groupBy(uncovered, (file) => (file.within ? `${file.within.path}\0${file.why}` : file));
  return [...groups.values()].flatMap((files) => {
    const { within, why = "" } = files[0] ?? {};
    if (!within || files.length === 1) return files;
    const amount = `${counted(files.length, "file")} (${formatSize(sum(files, ({ size }) => size))})`;
    return { path: `${within.path}/`, why: `${amount} of ${HOLDS[within.holds]}: ${why}` };
  });
}

function* listed(heading: string, files: readonly { path: string; why: string }[]): Generator<string> {
  if (files.length === 0) return;
  yield style.bold(heading);
  for (const { path, why } of files) yield `  ${shortPath(path)}  ${style.cyan(`# ${printable(why)}`)}`;
  yield "";
}

/** An export has hundreds of `lists`, among which a photo without a copy would be overlooked. */
function* sourceLines(
  { source, safe, covered, tagged = [], uncovered, targetsOnSameDisk }: Coverage,
  lists: RegExp | undefined,
): Generator<string> {
  const lacking = groupBy(uncovered, ({ path, deleted }) =>
    deleted ? "deleted" : lists?.test(path) ? "list" : "other",
  );
  yield* listed(
    "In a target, with other tags",
    tagged.map(({ path, copy }) => ({ path, why: `its tags differ from those of ${shortPath(copy)}` })),
  );
  yield* listed("Not in a target, of the export's own lists", lacking.get("list") ?? []);
  yield* listed("Brought in, and deleted by hand", summedUp(lacking.get("deleted") ?? []));
  yield* listed("Not in a target", summedUp(lacking.get("other") ?? []));
  const identical = covered - tagged.length;
  const others = tagged.length === 0 ? "" : `, and ${counted(tagged.length, "has", "have")} one with other tags`;
  yield `${counted(identical, "file")} of "${printable(source)}" ${identical === 1 ? "has" : "have"} an identical copy in a target${others}.`;
  const [sharing] = targetsOnSameDisk;
  if (!safe) {
    const amount = `${counted(uncovered.length, "file")} (${formatSize(sum(uncovered, ({ size }) => size))})`;
    yield `${style.red(style.bold("Not safe to wipe:"))} ${amount} would be lost.`;
    const own = lacking.get("list")?.length ?? 0;
    if (own > 0)
      yield own === uncovered.length
        ? "Only the export's own lists have no copy. They can hold more than Refinery reads, such as messages."
        : `Without the export's own lists, that is ${counted(uncovered.length - own, "file")}.`;
  } else if (sharing === undefined)
    yield `${style.green(style.bold("Safe to wipe:"))} it holds nothing that the targets lack${tagged.length > 0 ? ", but for the old tags" : ""}.`;
  else
    yield `${style.yellow(style.bold("Safe to delete these files, but not to wipe their disk:"))} it also holds ${shortPath(sharing)}.`;
}

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ source?: string; accept?: string[] }>): Promise<number> {
  const settings = await loadSettings();
  if (flags.source !== undefined) {
    const coverage = await verifySource(settings, session, flags.source);
    const { lists } = sourceTypeOf(settings.sources.find(({ name }) => name === flags.source));
    await (flags.json ? terminal.printJson(coverage) : terminal.print(sourceLines(coverage, lists)));
    return Number(!coverage.safe);
  }
  const verification = await (flags.accept
    ? acceptPlaced(settings, session, flags.accept)
    : verifyPlaced(settings, session));
  await (flags.json ? terminal.printJson(verification) : terminal.print(placedLines(verification)));
  return Number(verification.findings.some(countsAgainst));
}
