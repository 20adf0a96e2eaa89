import { createRequire } from "node:module";
import type { Chrono } from "chrono-node";
import type { WallTime } from "../model/moment.js";
import { wallTime } from "./calendar.js";

export type DateOrder = "dayFirst" | "monthFirst";

/** A date as people write it, and its place in a text. It has at least one of its two readings. */
export interface WrittenDate extends Partial<Record<DateOrder, WallTime | undefined>> {
  start: number;
  end: number;
  /** With the year first, both readings are the same. */
  form: "yearFirst" | "words" | "dots" | "dashes" | "slashes";
  /** Its year has two digits, as the last part of a version or a sort code has. */
  isShort: boolean;
}

const LANGUAGES = ["en", "de", "fr", "es"];
/** A year of two digits below this is in our century. */
const FIRST_SHORT_YEAR = 60;

const LONG_YEAR = String.raw`(?<year>(?:19|20)\d\d)`;
const ANY_YEAR = String.raw`(?<year>(?:19|20)\d\d|\d\d)`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|\.?[º°])?`;
const MONTH = String.raw`(?<name>\p{L}{3,10})`;
const GAP = String.raw`[\s,./-]{0,3}`;
/** It is no part of a word, a longer number or a code such as RE-2023-03-14. */
const START = String.raw`(?<![\p{L}\d#_]|\d[.,/]|\p{L}[-/])`;
const END = String.raw`(?!\d|[.,/:]\d)`;

/** Where two overlap, the earlier in this list counts. */
const SHAPES = [
  String.raw`${LONG_YEAR}(?<gap>[-./])(?<month>\d\d?)\k<gap>(?<day>\d\d?)(?!\k<gap>\d)`,
  String.raw`${DAY}${GAP}(?:(?:day of|of|d[ií]as del mes de|de)\s)?${MONTH}${GAP}(?:del?\s(?:año\s)?)?${LONG_YEAR}`,
  String.raw`${MONTH}${GAP}${DAY}[\s,./-]{1,3}(?:del?\s)?${LONG_YEAR}`,
  String.raw`${LONG_YEAR}[ /-]${MONTH}[ /-]${DAY}`,
  String.raw`(?<first>\d\d?) ?(?<gap>[-./]) ?(?<second>\d\d?) ?\k<gap> ?${LONG_YEAR}`,
  String.raw`(?<!\d-)(?<first>\d\d?)(?<gap>[-./])(?<second>\d\d?)\k<gap>(?<year>\d\d)(?!\k<gap>\d|\p{L})`,
  String.raw`${DAY}\.?[ /-]?${MONTH}\.?[ /-]?'?${ANY_YEAR}(?!\p{L})`,
].map((shape) => new RegExp(START + shape + END, "giu"));

let parsers: Chrono[] | undefined;

/** Each language's parser is strict about its own form, so the date is put into that. */
function readWords(day: string, month: string, year: number): WallTime | undefined {
  const load = createRequire(import.meta.url);
  parsers ??= LANGUAGES.map((language) => (load(`chrono-node/${language}`) as { strict: Chrono }).strict);
  for (const [index, parser] of parsers.entries()) {
    const spelled = `${day}${LANGUAGES[index] === "de" ? "." : ""} ${month} ${year}`;
    const [found] = parser.parse(spelled);
    if (found?.text === spelled && found.start.isCertain("month"))
      return wallTime((["year", "month", "day"] as const).map((part) => found.start.get(part) ?? 0));
  }
  return undefined;
}

function readMatch(match: RegExpExecArray): WrittenDate | undefined {
  const groups: Record<string, string | undefined> = match.groups ?? {};
  const { year: digits = "", month, day = "", name, first, second, gap } = groups;
  const isShort = digits.length === 2;
  const year = Number(digits) + (!isShort ? 0 : Number(digits) < FIRST_SHORT_YEAR ? 2000 : 1900);
  const place = { start: match.index, end: match.index + match[0].length, isShort };
  let date: WrittenDate;
  if (name !== undefined) {
    const order = /^\d/.test(match[0]) ? "dayFirst" : "monthFirst";
    date = { ...place, form: "words", [order]: readWords(day, name, year) };
  } else if (month !== undefined) {
    const time = wallTime([year, month, day]);
    date = { ...place, form: "yearFirst", dayFirst: time, monthFirst: time };
  } else {
    const [dayFirst, monthFirst] = [wallTime([year, second, first]), wallTime([year, first, second])];
    date = { ...place, form: gap === "." ? "dots" : gap === "-" ? "dashes" : "slashes", dayFirst, monthFirst };
  }
  return (date.dayFirst ?? date.monthFirst) === undefined ? undefined : date;
}

/** The whole dates in a text, in order. Months can be in English, German, French or Spanish. */
export function findWrittenDates(text: string): WrittenDate[] {
  const taken = new Uint8Array(text.length);
  const dates: WrittenDate[] = [];
  for (const match of SHAPES.flatMap((shape) => [...text.matchAll(shape)])) {
    const date = taken.subarray(match.index, match.index + match[0].length).includes(1) ? undefined : readMatch(match);
    if (!date) continue;
    taken.fill(1, date.start, date.end);
    dates.push(date);
  }
  return dates.sort((a, b) => a.start - b.start);
}

/** The day that a date stands for. `undefined` if it has two readings, and no `order` says which. */
export function dayOf(date: WrittenDate, order: DateOrder | undefined): WallTime | undefined {
  const { dayFirst, monthFirst } = date;
  if (dayFirst === undefined || monthFirst === undefined || dayFirst === monthFirst) return dayFirst ?? monthFirst;
  return order && date[order];
}

/** The first date that a short text spells beyond doubt, or else its month. With dots, the day comes first. */
export function dateInText(text: string): WallTime | undefined {
  const [date] = findWrittenDates(text);
  if (date) return dayOf(date, date.form === "dots" ? "dayFirst" : undefined);
  const [, month, year] = /^(\p{L}{3,10})\.? (?:del? )?(\d{4})$/u.exec(text) ?? [];
  return month === undefined ? undefined : readWords("1", month, Number(year))?.slice(0, "YYYY-MM".length);
}
