import { CsvError, parse } from "csv-parse/sync";

export interface Table {
  /** In lower case. A table without a header has none. */
  columns: string[];
  /** Those with any text in them. `line` counts from 1, and `cells` is missing if it is not valid CSV. */
  rows: { line: number; cells?: string[] }[];
}

/** People put a title and a note above a table, but no more. */
const LATEST_HEADER = 20;

function cellsOf(line: string, delimiter: string): string[] | undefined {
  try {
    return parse(line, { delimiter, trim: true })[0] ?? [];
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** A quote that is never closed would swallow the lines after it, so a damaged table is read line by line. */
function cellsOfAll(lines: readonly string[], delimiter: string): (string[] | undefined)[] {
  try {
    const all = parse(lines.join("\n"), { delimiter, trim: true, relax_column_count: true, record_delimiter: "\n" });
    if (all.length === lines.length) return all;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return lines.map((line) => cellsOf(line, delimiter));
}

/** Reads a table with one row a line, as a program wrote it or as a spreadsheet saved it. `key` names one of its columns. */
export function readTable(text: string, key: RegExp): Table {
  const lines = text.split(/\r\n?|\n/);
  const isHeader = (line: string): boolean =>
    line.split(/[,;\t|]/).some((cell) => key.test(cell.replaceAll('"', "").trim()));
  const at = lines.slice(0, LATEST_HEADER).findIndex(isHeader);
  const header = lines[at] ?? "";
  // In a single column, a comma is a part of the cell. No name of a file has a tab.
  const delimiter = /[,;\t|]/.exec(header)?.[0] ?? "\t";
  const filled = lines
    .map((content, index) => ({ content, line: index + 1 }))
    .filter(({ content, line }) => line > at + 1 && /[^\s,;|"]/.test(content) && content !== header);
  const cells = cellsOfAll(
    filled.map(({ content }) => content),
    delimiter,
  );
  return {
    columns: cellsOf(header, delimiter)?.map((name) => name.trim().toLowerCase()) ?? [],
    rows: filled.map(({ line }, index) => ({ line, cells: cells[index]?.map((cell) => cell.trim()) })),
  };
}
