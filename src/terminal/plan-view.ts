import { printable } from "../model/paths.js";
import type { DiskForecast, LeftAlone, PlanHeader } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { withOwnSlashes } from "../model/system-paths.js";
import { type Change, kindOf, type Operation } from "../operations/operation.js";
import type { OperationGroup, Summary } from "../operations/summary.js";
import { shortPath, style, table, widthOf } from "./style.js";
import { driftLines } from "./drift-view.js";

/** Up to here a plan is shown whole. */
export const SHOWN_WHOLE = 60;
const FEWEST_OF_A_GROUP = 3;
const WIDEST_COLUMN = 100;

const SIGNS = {
  toAdd: ["green", "+"],
  toMove: ["yellow", "~"],
  toUpdate: ["yellow", "~"],
  toRemove: ["red", "-"],
} as const;

function describeChange(change: Operation | Change): string {
  const name = (path: string): string =>
    shortPath(path) + ("type" in change && change.type === "folder" ? withOwnSlashes("/") : "");
  const { countedAs, describe } = kindOf(change);
  const [colour, sign] = SIGNS[countedAs];
  const { before, subject, after } = describe(change, name);
  return [style[colour](sign), before && style.dim(before), subject, after && style.dim(after)]
    .filter(Boolean)
    .join(" ");
}

/** One line for each change, with its reason behind it. */
export function changeLines(changes: readonly (Operation | Change)[]): string[] {
  const rows = changes.map((change) => ({ text: describeChange(change), reason: printable(change.reason) }));
  const room = Math.min(WIDEST_COLUMN, (process.stdout.columns || Infinity) - 30);
  const column = rows.reduce(
    (widest, { text }) => (widthOf(text) > room ? widest : Math.max(widest, widthOf(text))),
    0,
  );
  return rows.map(
    ({ text, reason }) => `  ${text}${" ".repeat(Math.max(0, column - widthOf(text)))}  ${style.cyan(`# ${reason}`)}`,
  );
}

function* groupLines({ name, operations, bytes, first }: OperationGroup, shown: number): Generator<string> {
  yield `${style.bold(printable(name))} ${style.dim(`(${counted(operations, "file")}, ${formatSize(bytes)})`)}`;
  yield* changeLines(first.slice(0, shown));
  if (operations > shown) yield style.dim(`  … and ${formatCount(operations - shown)} more`);
  yield "";
}

const LEFT_WORDS: Record<keyof LeftAlone, { words: string; examples: number }> = {
  unmatched: { words: "that no rule took", examples: 3 },
  duplicate: { words: "whose content is kept elsewhere", examples: 0 },
  conflict: { words: "whose name is taken", examples: 3 },
  readOnly: { words: "that an action cannot reach in a read-only source", examples: 3 },
  deleted: { words: "that you removed from the target (--reimport brings them back)", examples: 0 },
  tagged: { words: "that the target has with other tags (--reimport brings them in too)", examples: 3 },
  protected: { words: "that a rule protects", examples: 0 },
  chosen: { words: "by your choice (`refinery decide FILE --forget` ends it)", examples: 3 },
  inUse: { words: "in use (`refinery explain FILE` says why)", examples: 3 },
  orphan: { words: "with no main file to follow", examples: 10 },
};

function* leftLines(left: LeftAlone, showsAll: boolean): Generator<string> {
  const reasons = (Object.keys(LEFT_WORDS) as (keyof LeftAlone)[]).filter((reason) => left[reason]);
  if (reasons.length === 0) return;
  yield style.bold("Left where they are");
  for (const reason of reasons) {
    const { files = 0, examples = [] } = left[reason] ?? {};
    const shown = examples.slice(0, showsAll ? undefined : LEFT_WORDS[reason].examples);
    yield `  ${counted(files, reason === "orphan" ? "sidecar" : "file")} ${LEFT_WORDS[reason].words}`;
    for (const path of shown) yield style.dim(`    ${shortPath(path)}`);
    if (shown.length > 0 && files > shown.length)
      yield style.dim(`    … and ${formatCount(files - shown.length)} more`);
  }
  yield "";
}

function diskLines(disks: readonly DiskForecast[]): string[] {
  const rows = disks.map(({ path, total, before, after, trashed }) => [
    `  ${shortPath(path)}`,
    formatSize(before),
    "→",
    formatSize(after),
    style.dim(`of ${formatSize(total)}${trashed > 0 ? `, and ${formatSize(trashed)} more after a purge` : ""}`),
  ]);
  return [style.bold("Free space, before and after"), ...table(rows, [1, 3]), ""];
}

function* totalLines({ totals }: Summary, left: LeftAlone): Generator<string> {
  const counts = [
    style.green(`${formatCount(totals.toAdd)} to add`),
    style.yellow(`${formatCount(totals.toMove)} to move`),
    style.red(`${formatCount(totals.toRemove)} to trash`),
    ...(totals.toUpdate > 0 ? [`${formatCount(totals.toUpdate)} to update`] : []),
  ];
  yield `${style.bold("Plan:")} ${counts.join(", ")}.`;
  const freed = `${formatSize(totals.bytesFreed)} freed${totals.bytesFreed > 0 ? " after a purge" : ""}`;
  yield `      ${formatSize(totals.bytesToCopy)} to copy, ${freed}, ${counted(left.unmatched?.files ?? 0, "file")} that no rule took.`;
}

type Doubts = Pick<Progress, "problems" | "hasUnchecked">;

/** Files that are left for any other reason are not where the config wants them. */
const LEFT_AS_WANTED: readonly string[] = [
  "unmatched",
  "duplicate",
  "deleted",
  "tagged",
  "protected",
  "chosen",
  "orphan",
];

/** The last line of an empty plan. It says that the files match only if all were looked at, and do. */
function verdictLine(left: LeftAlone, doubts: Doubts | undefined, isPartial = false): string {
  const but = (rest: string): string => `${style.yellow(style.bold("No changes,"))} but ${rest}.`;
  if (doubts?.problems.length) return but("the files with problems were left out");
  if (doubts?.hasUnchecked) return but("not all could be checked, as the warnings say");
  if (!Object.keys(left).every((reason) => LEFT_AS_WANTED.includes(reason)))
    return but("some files had to be left where they are");
  // A saved plan does not say what went wrong while it was made.
  return (
    style.green(style.bold("No changes.")) +
    (doubts ? ` The files ${isPartial ? "of this part " : ""}match the config.` : "")
  );
}

export function* planLines(
  summary: Summary,
  { left, disks, drift, isPartial }: Pick<PlanHeader, "left" | "disks" | "drift"> & { isPartial?: boolean },
  showsAll: boolean,
  doubts?: Doubts,
): Generator<string> {
  const { totals, groups } = summary;
  const isWhole = showsAll || totals.operations <= SHOWN_WHOLE;
  const shown = isWhole ? Infinity : Math.max(FEWEST_OF_A_GROUP, Math.floor(SHOWN_WHOLE / 2 / groups.size));
  yield* driftLines(drift, showsAll);
  for (const group of groups.values()) yield* groupLines(group, shown);
  yield* leftLines(left, showsAll);
  if (disks && totals.operations > 0) yield* diskLines(disks);
  if (totals.operations > 0) yield* totalLines(summary, left);
  else yield verdictLine(left, doubts, isPartial);
  if (!isWhole) yield style.dim("      Add -v to see every line.");
}
