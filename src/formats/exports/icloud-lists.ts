import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { isRecord } from "../../model/collections.js";
import { counted } from "../../model/quantities.js";
import { monthNumber, parseOffset, parseWallTime, wallTime } from "../calendar.js";
import { isMediaName } from "../companion-names.js";
import { readTable, type Table } from "./csv.js";
import { type FileList, LARGEST_LIST, NOT_JSON, type Row, TOO_LARGE, wholeJson, wholeText } from "./list.js";
import { recordsIn, textOf, withoutGaps } from "./values.js";

/** `Photo Details.csv`, an album's CSV, or the `AlbumInfo.json` of a shared album. */
export interface ICloudList extends FileList {
  /** It has dates or flags, and not only names. */
  hasDetails?: boolean;
  /** Of a shared album. */
  title?: string | undefined;
}

const NAME_COLUMN = /^((img|image)[\s_]?name|images)$/i;
/** "Monday January 2,2023 4:05 PM GMT". */
const APPLE_DATE =
  /^(?:\p{L}+,?\s+)?(\p{L}{3})\p{L}*\.?\s+(\d\d?),?\s*(\d{4}),?\s+(\d\d?):(\d\d)(?::(\d\d))?\s*([AP]M)?\s*(?:GMT|UTC)?$/iu;
/** A spreadsheet can turn Apple's "yes" and "no" into its own. */
const FLAGS = { yes: /^(yes|y|true|1|wahr|vrai|ja)$/i, no: /^(no|n|false|0|falsch|faux|nein|)$/i };

/** Apple's dates are in UTC. One that a spreadsheet has spelled anew is read only if it starts with its year. */
function instantIn(text: string): number | undefined {
  const [, month, day, year, hour, minute, second, half] = APPLE_DATE.exec(text) ?? [];
  const hours = half === undefined ? hour : (Number(hour) % 12) + (half.toUpperCase() === "PM" ? 12 : 0);
  const isOfDay = !/\d\s*[AP]M\b/i.test(text);
  const wall =
    month === undefined
      ? isOfDay && parseWallTime(text)
      : wallTime([year, monthNumber(month), day, hours, minute, second]);
  return wall ? Date.parse(`${wall}Z`) - (parseOffset(text) ?? 0) * 60_000 : undefined;
}

/** Gives what the row says, and adds to `faults` what it cannot read. */
function detailsOf(cell: (column: string) => string | undefined, faults: string[]): Carried {
  const date = (column: string): number | undefined => {
    const text = cell(column) ?? "";
    const instant = instantIn(text);
    if (instant === undefined && text !== "") faults.push(`"${text}" is no date in Apple's form`);
    return instant;
  };
  const flag = (column: string): true | undefined => {
    const text = cell(column) ?? "";
    if (FLAGS.yes.test(text)) return true;
    if (!FLAGS.no.test(text)) faults.push(`"${text}" is neither yes nor no`);
    return undefined;
  };
  return withoutGaps({
    taken: date("originalcreationdate"),
    uploaded: date("importdate"),
    favorite: flag("favorite"),
    hidden: flag("hidden"),
    trashed: flag("deleted"),
  });
}

const DETAILS = ["originalcreationdate", "importdate", "favorite", "hidden", "deleted"];

function listOf(table: Table): ICloudList {
  const columns = table.columns.map((name) => name.replace(/[\s_]/g, ""));
  const hasDetails = columns.some((name) => DETAILS.includes(name));
  const nameAt = Math.max(
    0,
    columns.findIndex((name) => NAME_COLUMN.test(name)),
  );
  const [rows, damaged]: [Row[], string[]] = [[], []];
  for (const { line, cells } of table.rows) {
    const [name = "", faults] = [cells?.[nameAt], [] as string[]];
    if (!cells) faults.push("it is not valid CSV");
    else if (name === "") faults.push("it names no file");
    else if (!hasDetails) rows.push({ name });
    else rows.push({ name, carried: detailsOf((column) => cells[columns.indexOf(column)], faults) });
    if (cells && cells.length <= columns.indexOf("originalcreationdate")) faults.push("it is cut short");
    if (faults.length > 0) damaged.push(`line ${line}: ${faults[0]?.slice(0, 100)}`);
  }
  const more = damaged.length > 1 ? `, and in ${counted(damaged.length - 1, "more line")}` : "";
  return { rows, hasDetails, damage: damaged[0] && `is damaged in ${damaged[0]}${more}` };
}

function sharedAlbumOf(json: unknown): ICloudList {
  if (json === undefined) return NOT_JSON;
  if (!isRecord(json)) return {};
  const rows = recordsIn(json.photos).flatMap((photo): Row[] => {
    const name = textOf(photo.name);
    const taken = instantIn(textOf(photo.dateCreated) ?? "");
    return name === undefined ? [] : [{ name, carried: withoutGaps({ taken }) }];
  });
  return { rows, title: textOf(json.albumName) };
}

export function readICloudList(bytes: ByteSource, name: string): ICloudList {
  if (bytes.size > LARGEST_LIST) return TOO_LARGE;
  if (/\.json$/i.test(name)) return sharedAlbumOf(wholeJson(bytes));
  const table = readTable(wholeText(bytes), NAME_COLUMN, (line) => isMediaName(line.replaceAll('"', "").trim()));
  return table ? listOf(table) : { damage: "has no column of names" };
}
