import { encodeOutput } from "../model/json-line.js";
import { CONCERNS, type Review, type ReviewedFile } from "../engine/review/reviewed.js";
import { type Cell, csvPieces } from "./csv.js";
import { overviewOf } from "./overview.js";

const COLUMNS: Record<string, (file: ReviewedFile) => Cell> = {
  op: ({ op }) => op,
  from: ({ from }) => from,
  to: ({ to }) => to,
  size: ({ size }) => size,
  rule: ({ rule }) => rule,
  reason: ({ reason }) => reason,
  kind: ({ about }) => about.kind,
  taken: ({ about }) => about.facts.taken,
  takenFrom: ({ about }) => about.facts.takenFrom,
  modified: ({ about }) => about.facts.modified,
  albums: ({ about }) => about.albums?.join(", "),
  description: ({ about }) => about.facts.description,
  attention: ({ concerns }) => concerns.join(" ") || undefined,
};

export const CSV_START = "op,from,to,size,rule,reason,";
export const JSON_START = '{"format":1,"report":';

/** Those that have their place already are no part of a plan or a run. */
const listed = ({ files }: Review): ReviewedFile[] => files.filter(({ fate }) => fate !== "stay");

export function csvReport(review: Review): Iterable<string> {
  function* rows(): Generator<Cell[]> {
    for (const file of listed(review)) yield Object.values(COLUMNS).map((cellOf) => cellOf(file));
  }
  return csvPieces(Object.keys(COLUMNS), rows());
}

function* jsonList<Value>(name: string, values: readonly Value[], shape: (value: Value) => object): Generator<string> {
  yield `,\n"${name}":[`;
  for (const [index, value] of values.entries())
    yield `${index > 0 ? "," : ""}\n${encodeOutput(shape(value)).trimEnd()}`;
  yield "]";
}

/** One JSON document, with a line for each file. */
export function* jsonReport(review: Review): Generator<string> {
  const { config, profile, planFile, run, totals, notices, groups } = review;
  const { byKind, byRule, byMonth, byDateSource, concerns, duplicates } = overviewOf(review);
  const attention = Object.fromEntries(CONCERNS.map((concern) => [concern, concerns[concern].length]));
  const summary = { ...totals, duplicates, attention, byKind, byRule, byMonth, byDateSource };
  const head = { format: 1, report: run ? "run" : "plan", config, profile, plan: planFile, run, summary, notices };
  yield encodeOutput(head).trimEnd().slice(0, -1);
  yield* jsonList("duplicates", groups, ({ kind, keeper, others, savedBytes }) => ({
    kind,
    keeper: keeper.from,
    others: others.map(({ file, lostBy }) => ({ path: file.from, lostBy })),
    savedBytes,
  }));
  yield* jsonList("files", listed(review), (file) => {
    const { op, from, to, size, rule, reason } = file;
    const { kind, albums, facts, damage } = file.about;
    return { op, from, to, size, rule, reason, kind, albums, facts, attention: file.concerns, damage };
  });
  yield "}\n";
}
