import { type Drift, DRIFT_KINDS, type DriftKind } from "../model/drift.js";
import { counted, formatCount } from "../model/quantities.js";
import { shortPath, style } from "./style.js";

const WORDS: Record<DriftKind, string> = {
  moved: "moved",
  tagged: "with new tags",
  edited: "edited",
  damaged: "cut short, which looks like damage (run `refinery verify`)",
  deleted: "deleted",
  added: "added",
};

/** One line for each kind of drift, with its first file; with `showsAll`, with each that the plan names. */
export function* driftLines(drift: Drift | undefined, showsAll: boolean): Generator<string> {
  const kinds = DRIFT_KINDS.filter((kind) => drift?.[kind]);
  if (kinds.length === 0) return;
  yield style.bold("Changed by hand since the last apply");
  for (const kind of kinds) {
    const { files = 0, examples = [] } = drift?.[kind] ?? {};
    const names = examples
      .slice(0, showsAll ? undefined : 1)
      .map(({ path, to }) => shortPath(path) + (to === undefined ? "" : ` → ${shortPath(to)}`));
    if (files > names.length) names.push(`… and ${formatCount(files - names.length)} more`);
    const heading = `  ${counted(files, "file")} ${WORDS[kind]}`;
    if (showsAll) yield* [heading, ...names.map((name) => style.dim(`    ${name}`))];
    else yield `${heading}: ${style.dim(names.join(" "))}`;
  }
  yield "";
}
