import { CsvError, parse } from "csv-parse/sync";

export interface Table {
  /** In lower case. A table without a header has none. */
  columns: string[];
  /** Those with any text in them. `line` counts from 1, and `cells` is missing if it is not valid CSV. */
  rows: { line: number; cells?: string[] | undefined }[];
}

const LINE_END = /\r\n?|\n/;
/** People put a title and a note above a table, but no more. */
const LATEST_HEADER = 20;
/** Reading line by line is slow, and no export has a table this long. */
const MOST_DAMAGED_LINES = 100_000;

/** `undefined` if the text is not valid CSV. */
function rowsOf(text: string, delimiter: string, linesBefore: number): Table["rows"] | undefined {
  const rows: Table["rows"] = [];
  const note = (cells: string[], { lines }: { lines: number }): null => {
    rows.push({ line: linesBefore + lines, cells: cells.map((cell) => cell.trim()) });
    return null;
  };
  try {
    parse(text, { delimiter, record_delimiter: "\n", trim: true, relax_column_count: true, on_record: note });
    return rows;
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/**
 * Reads a table as a program wrote it or as a spreadsheet saved it. `key` names one of its columns. Gives `undefined`,
 * and quickly, if it has no such column and its first line is no `isBareRow`.
 */
export function readTable(text: string, key: RegExp, isBareRow: (line: string) => boolean): Table | undefined {
  const isHeader = (line: string): boolean =>
    line.split(/[,;\t|]/).some((cell) => key.test(cell.replaceAll('"', "").trim()));
  const top = text.split(LINE_END, LATEST_HEADER);
  const at = top.findIndex(isHeader);
  if (at < 0 && !isBareRow(top[0] ?? "")) return undefined;
  const lines = text.split(LINE_END);
  const header = lines[at] ?? "";
  // In a single column, a comma is a part of the cell. No name of a file has a tab.
  const delimiter = /[,;\t|]/.exec(header)?.[0] ?? "\t";
  const body = lines.slice(at + 1).map((line) => (line === header ? "" : line));
  // A quote that is never closed would swallow the lines after it, so a damaged table is read line by line.
  const rows: Table["rows"] =
    rowsOf(body.join("\n"), delimiter, at + 1) ??
    body.slice(0, MOST_DAMAGED_LINES + 1).flatMap((line, index) => {
      const own = index < MOST_DAMAGED_LINES ? rowsOf(line, delimiter, at + 1 + index) : undefined;
      return own ?? { line: at + 2 + index };
    });
  // A spreadsheet that expects another delimiter takes a whole line for one cell, and saves it in quotes.
  const unwrapped = (cells: string[] | undefined): string[] | undefined => {
    const [only = "", ...others] = cells ?? [];
    const isWrapped = delimiter !== "\t" && only.includes(delimiter) && others.every((cell) => cell === "");
    return isWrapped ? rowsOf(only, delimiter, 0)?.[0]?.cells : cells;
  };
  const columns = unwrapped(rowsOf(header, delimiter, 0)?.[0]?.cells)?.map((name) => name.toLowerCase()) ?? [];
  const isWide = columns.filter((name) => name !== "").length > 1;
  return {
    columns,
    rows: rows
      .filter(({ cells }) => cells?.some((cell) => cell !== "") ?? true)
      .map(({ line, cells }) => ({ line, cells: isWide ? unwrapped(cells) : cells })),
  };
}
