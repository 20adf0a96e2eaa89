import type { Moment, WallTime } from "../../model/moment.js";
import { DAY_MS, monthNumber, wallTime } from "../calendar.js";
import { type DateOrder, dayOf, findWrittenDates, type WrittenDate } from "../written-dates.js";

/** Apple's "Monday January 2,2023", and the day of ISO 8601. Any other form takes much longer to read. */
const APPLE_DAY = /^(?:\p{L}+,?\s+)?(?<name>\p{L}{3})\p{L}*\.?\s+(?<day>\d\d?),?\s*(?<year>\d{4})/u;
const ISO_DAY = /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)/;
const TIME =
  /^(?:T|,?\s+(?:\p{L}+\s)?)(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?\s*(?:([AP])\.?\s?M\.?)?\s*(?:GMT|UTC|Z)?(?:([+-])(\d\d?):?(\d\d)?)?$/iu;
/** A spreadsheet's own count of days, which a cell shows when it has lost its format. */
const SERIAL = /^\d{5}([.,]\d+)?$/;
const SERIAL_START = Date.UTC(1899, 11, 30);
const LONGEST_DATE = 80;

function dayIn(text: string): WrittenDate | undefined {
  const match = APPLE_DAY.exec(text) ?? ISO_DAY.exec(text);
  const { year, name, month = monthNumber(name), day } = match?.groups ?? {};
  const usual = wallTime([year, month, day]);
  if (match && usual) return { start: 0, end: match[0].length, form: "words", isShort: false, dayFirst: usual };
  return text.length > LONGEST_DATE ? undefined : findWrittenDates(text)[0];
}

/** A time without a zone is in UTC. A day alone stays that day in every zone. */
function momentAt(day: WallTime, time: string): Moment | undefined {
  if (time === "") return day;
  const [, hour, minute, second, half, sign, offsetHours = 0, offsetMinutes = 0] = TIME.exec(time) ?? [];
  if (hour === undefined) return undefined;
  const hours = half === undefined ? hour : (Number(hour) % 12) + (half.toUpperCase() === "P" ? 12 : 0);
  const wall = wallTime([...day.split(/[-T]/, 3), hours, minute, second]);
  const offset = (sign === "-" ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes));
  return wall === undefined ? undefined : Date.parse(`${wall}Z`) - offset * 60_000;
}

/** One spreadsheet has spelled all dates of a list, so one that has a single reading settles the others. */
function orderOf(dates: readonly (WrittenDate | undefined)[]): DateOrder | undefined {
  const numeric = dates.flatMap((date) => (date && date.form !== "words" && date.form !== "yearFirst" ? date : []));
  const [order, other] = (["dayFirst", "monthFirst"] as const).filter((each) => numeric.every((date) => date[each]));
  if (other === undefined) return order;
  return numeric.every(({ form }) => form === "dots") ? "dayFirst" : undefined;
}

/** A date, or why there is none, in words that follow the text. */
export type ListDate = { moment: Moment; fault?: undefined } | { moment?: undefined; fault: string };

/** Reads all dates of one list, as Apple wrote them or as a spreadsheet has spelled them anew. */
export function readListDates(texts: readonly string[]): Map<string, ListDate> {
  const days = new Map([...new Set(texts)].map((text) => [text, dayIn(text)]));
  const order = orderOf([...days.values()]);
  const read = (text: string, date: WrittenDate | undefined): ListDate => {
    if (SERIAL.test(text))
      return { moment: SERIAL_START + Math.round((Number(text.replace(",", ".")) * DAY_MS) / 60_000) * 60_000 };
    const day = date && dayOf(date, order);
    if (date && day === undefined) return { fault: "can have its day or its month first. Spell it as YYYY-MM-DD" };
    const moment = day === undefined ? undefined : momentAt(day, text.slice(date?.end));
    return moment === undefined ? { fault: "is no date" } : { moment };
  };
  return new Map([...days].map(([text, date]) => [text, read(text, date)]));
}
