import { isUtf8 } from "node:buffer";
import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { isRecord } from "../../model/collections.js";
import { timeOf } from "../../model/moment.js";
import { counted } from "../../model/quantities.js";
import { byteOrderMark } from "../../model/text.js";
import { isMediaName } from "../companion-names.js";
import { NoText } from "../documents/builder.js";
import { decodeAnyText } from "../documents/plain.js";
import { readTable, type Table } from "./csv.js";
import { type ListDate, readListDates } from "./list-dates.js";
import { type FileList, LARGEST_LIST, NOT_JSON, type Row, TOO_LARGE, wholeJson } from "./list.js";
import { recordsIn, textOf, withoutGaps } from "./values.js";

/** `Photo Details.csv`, an album's CSV, or the `AlbumInfo.json` of a shared album. */
export interface ICloudList extends FileList {
  /** It has dates or flags, and not only names. */
  hasDetails?: boolean;
  /** It was not saved in Unicode, so the letters of its names are a guess. */
  isInCodePage?: true;
  /** Of a shared album. */
  title?: string | undefined;
}

const NAME_COLUMN = /^((img|image)[\s_]?name|images)$/i;
const DATES = ["originalcreationdate", "importdate"];
const DETAILS = [...DATES, "favorite", "hidden", "deleted"];
/** A spreadsheet can turn Apple's "yes" and "no" into its own. */
const FLAGS = {
  yes: /^(yes|y|true|1|wahr|vrai|ja|oui|verdadero|vero|waar)$/i,
  no: /^(no|n|false|0|falsch|faux|nein|non|falso|onwaar|)$/i,
};

/** Gives what the row says, and adds to `faults` what it cannot read. */
function detailsOf(
  cell: (column: string) => string | undefined,
  dates: ReadonlyMap<string, ListDate>,
  faults: string[],
): Carried {
  const [taken, uploaded] = DATES.map((column) => {
    const text = cell(column) ?? "";
    const { moment, fault } = dates.get(text) ?? {};
    if (fault !== undefined && text !== "") faults.push(`"${text}" ${fault}`);
    return moment;
  });
  const flag = (column: string): true | undefined => {
    const text = cell(column) ?? "";
    if (FLAGS.yes.test(text)) return true;
    if (!FLAGS.no.test(text)) faults.push(`"${text}" is neither yes nor no`);
    return undefined;
  };
  return withoutGaps({
    taken,
    uploaded: uploaded === undefined ? undefined : timeOf(uploaded),
    favorite: flag("favorite"),
    hidden: flag("hidden"),
    trashed: flag("deleted"),
  });
}

function listOf(table: Table): ICloudList {
  const columns = table.columns.map((name) => name.replace(/[\s_]/g, ""));
  const hasDetails = columns.some((name) => DETAILS.includes(name));
  const nameAt = Math.max(
    0,
    columns.findIndex((name) => NAME_COLUMN.test(name)),
  );
  const dates = readListDates(
    table.rows.flatMap(({ cells }) => DATES.flatMap((column) => cells?.[columns.indexOf(column)] ?? [])),
  );
  const [rows, damaged]: [Row[], string[]] = [[], []];
  for (const { line, cells } of table.rows) {
    const [name = "", faults] = [cells?.[nameAt], [] as string[]];
    if (!cells) faults.push("it is not valid CSV");
    else if (name === "") faults.push("it names no file");
    else if (!hasDetails) rows.push({ name });
    else rows.push({ name, carried: detailsOf((column) => cells[columns.indexOf(column)], dates, faults) });
    if (cells && cells.length <= columns.indexOf("originalcreationdate")) faults.push("it is cut short");
    if (faults.length > 0) damaged.push(`line ${line}: ${faults[0]?.slice(0, 100)}`);
  }
  const more = damaged.length > 1 ? `, and in ${counted(damaged.length - 1, "more line")}` : "";
  return { rows, hasDetails, damage: damaged[0] && `is damaged in ${damaged[0]}${more}` };
}

function sharedAlbumOf(json: unknown): ICloudList {
  if (json === undefined) return NOT_JSON;
  if (!isRecord(json)) return {};
  const photos = recordsIn(json.photos);
  const dates = readListDates(photos.flatMap(({ dateCreated }) => textOf(dateCreated) ?? []));
  const rows = photos.flatMap((photo): Row[] => {
    const name = textOf(photo.name);
    const taken = dates.get(textOf(photo.dateCreated) ?? "")?.moment;
    return name === undefined ? [] : [{ name, carried: withoutGaps({ taken }) }];
  });
  return { rows, title: textOf(json.albumName) };
}

export async function readICloudList(bytes: ByteSource, name: string): Promise<ICloudList> {
  if (bytes.size > LARGEST_LIST) return TOO_LARGE;
  if (/\.json$/i.test(name)) return sharedAlbumOf(wholeJson(bytes));
  const raw = bytes.read(0, bytes.size);
  const text = await decodeAnyText(raw).catch((error: unknown) => {
    if (error instanceof NoText) return "";
    throw error;
  });
  const table = readTable(text, NAME_COLUMN, (line) => isMediaName(line.replaceAll('"', "").trim()));
  if (!table) return { damage: "has no column of names" };
  return { ...listOf(table), ...(!isUtf8(raw) && !byteOrderMark(raw) && { isInCodePage: true }) };
}
