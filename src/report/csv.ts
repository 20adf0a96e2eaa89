import { stringify } from "csv-stringify/sync";
import { printable } from "../model/paths.js";

export type Cell = string | number | boolean | undefined;

const ROWS_AT_ONCE = 1000;

/** Text is quoted, stays on one line, and gets a `'` before it where a spreadsheet would take it for a formula. */
export function* csvPieces(columns: readonly string[], rows: Iterable<Cell[]>): Generator<string> {
  const encode = (some: Cell[][]): string =>
    stringify(some, { escape_formulas: true, quoted_string: true, cast: { string: printable, boolean: String } });
  yield `${columns.join(",")}\n`;
  const waiting: Cell[][] = [];
  for (const row of rows) if (waiting.push(row) === ROWS_AT_ONCE) yield encode(waiting.splice(0));
  yield encode(waiting);
}
