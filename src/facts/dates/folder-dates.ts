import { roughDate, wallTime } from "../../formats/calendar.js";
import { isRough, type Moment } from "../../model/moment.js";
import { dateInName } from "./name-dates.js";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const MONTH_NAME = `(?<name>${MONTHS.flatMap((month) => [month, month.slice(0, 3)]).join("|")})`;
const YEAR = String.raw`(?<year>(?:18|19|20)\d\d)`;
const MONTH = String.raw`(?<month>0\d|1[0-2])`;

/** Each stands as a word of its own, and is no part of a span such as "2019-2020" or "2012-13". */
const ROUGH_DATES = [
  String.raw`${YEAR}[-_. ]${MONTH}(?:[-_.](?:00|xx))?`,
  String.raw`${MONTH}[-_.]${YEAR}`,
  String.raw`${YEAR}[-_ ]${MONTH_NAME}`,
  String.raw`${MONTH_NAME}[-_., ]{1,2}${YEAR}`,
  // A day and a month in an order that is not known still leave the year.
  String.raw`(?:\d\d?[-_.]\d\d?[-_.])?${YEAR}`,
].map((date) => new RegExp(String.raw`(?<![\p{L}\d]|\d[-–_.])${date}(?![\p{L}\d]|[-–_.]\d)`, "iu"));

/** The date in such a name is that of the copying, or a counter. */
const NO_EVENT =
  /back-?up|sicherung|takeout|^(facebook|instagram|meta)-|\b(export|import|download|scan(s|ned)?\b)|^(IMG|DSC)_|\d{4} ?[-–] ?\d{4}/i;
/** Words that name no event, as in "Photos from 2018". */
const FILLERS = /^(xx|[年月日년월일]|(ph|f)otos?|pictures|bilder|videos|from|von|van|del?|da)$/i;
/** A month or a day as a folder of its own, as in "2012/05 Italy/19". */
const PART = /^(0?[1-9]|[12]\d|3[01])$|^(0[1-9]|[12]\d|3[01])[-_. ]+\p{L}/u;

const monthNumber = (name: string): number =>
  MONTHS.findIndex((month) => [month, month.slice(0, 3)].includes(name.toLowerCase())) + 1;

function dateInFolderName(name: string): Moment | undefined {
  if (!/\d{4}/.test(name) || NO_EVENT.test(name)) return undefined;
  const day = dateInName(name);
  if (typeof day === "string") return day;
  for (const pattern of ROUGH_DATES) {
    const { year, month, name: monthName = "" } = pattern.exec(name)?.groups ?? {};
    if (year !== undefined) return roughDate(year, month === undefined ? monthNumber(monthName) : Number(month));
  }
  return undefined;
}

/** What a folder adds to the date of the one above it, if that is named by nothing but its date. */
function narrowed(above: DatedFolder | undefined, name: string): Moment | undefined {
  if (!above || !isRough(above.date) || (above.isEvent && String(above.date).length === 4)) return undefined;
  const [year = "", month] = String(above.date).split("-");
  const [, alone, leading = alone] = PART.exec(name) ?? [];
  if (month !== undefined) return above.isEvent || leading === undefined ? undefined : wallTime([year, month, leading]);
  const number = leading === undefined ? monthNumber(name) : Number(leading);
  return number === 0 ? undefined : roughDate(year, number);
}

/** Whether a name holds more than a date. */
function isEvent(name: string): boolean {
  const words = name.match(/\p{L}+/gu) ?? [];
  return words.some((word) => monthNumber(word) === 0 && !FILLERS.test(word));
}

interface DatedFolder {
  name: string;
  date: Moment;
  isEvent: boolean;
}

/** Files come folder by folder, so one answer is enough to keep. */
let last: { dir: string; dated: DatedFolder[] } | undefined;

/** The folders of a path that have a date in their name, the nearest first. */
export function datedFolders(dir: string): readonly DatedFolder[] {
  if (last?.dir === dir) return last.dated;
  const dated: DatedFolder[] = [];
  let above: DatedFolder | undefined;
  for (const name of dir.normalize("NFC").split("/")) {
    const date = dateInFolderName(name) ?? narrowed(above, name);
    above = date === undefined ? undefined : { name, date, isEvent: isEvent(name) };
    if (above) dated.unshift(above);
  }
  last = { dir, dated };
  return dated;
}

/** The nearest folder whose name is a date with words, such as "2012-05 Italy". */
export function eventIn(dir: string): string | undefined {
  return datedFolders(dir).find((folder) => folder.isEvent)?.name;
}
