import type { Moment, WallTime } from "../model/moment.js";

export const DAY_MS = 86_400_000;
/** The year of the oldest photograph. */
const FIRST_YEAR = 1826;
const EARLIEST = Date.UTC(FIRST_YEAR, 0);
const LATEST = Date.UTC(9999, 0);
/** What a clock or field that was never set shows: the first day of QuickTime's time, or of Unix time. */
const EPOCHS = [Date.UTC(1904, 0), 0];
const WESTMOST_OFFSET_MS = 12 * 3_600_000;
const OFFSET_STEP_MS = 15 * 60_000;

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** Gives `undefined` for a day or time that does not exist. */
export function wallTime(parts: readonly (number | string | undefined)[]): WallTime | undefined {
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = parts.map((part) => Number(part ?? 0));
  const isInRange = year >= FIRST_YEAR && year < 9999 && month >= 1 && month <= 12;
  if (!(isInRange && hour < 24 && minute < 60 && second <= 60)) return undefined;
  const date = new Date(Date.UTC(year, month - 1, day, hour, minute, Math.min(second, 59)));
  return date.getUTCDate() === day ? date.toISOString().slice(0, 19) : undefined;
}

export function isRealDate(moment: Moment): boolean {
  const time = typeof moment === "number" ? moment : Date.parse(`${moment}Z`);
  // West of Greenwich, an epoch falls on the evening before.
  const isEpoch = (since: number): boolean =>
    since >= 0 ? since < DAY_MS : since >= -WESTMOST_OFFSET_MS && since % OFFSET_STEP_MS === 0;
  return time >= EARLIEST && time < LATEST && !EPOCHS.some((epoch) => isEpoch(time - epoch));
}

const NUMERIC = /^(\d{4})[-:/.] ?(\d\d?)[-:/.] ?(\d\d?)(?!\d)(?:[T :/]+(\d\d?)[:.] ?(\d\d?)(?:[:.] ?(\d\d?))?)?/;
const C_STYLE = /^\w{3} +(\w{3}) +(\d\d?) +(\d\d?):(\d\d):(\d\d) +(\d{4})/;
const MAIL_STYLE = /^(?:\w{3},? +)?(\d\d?) (\w{3}) (\d{4}) (\d\d):(\d\d):(\d\d)(?! [AP]M)/;
const monthNumber = (name = ""): number => MONTHS.indexOf(name.toLowerCase()) + 1;

/** The date and time as they are written, in the forms that metadata uses. An offset is dropped. */
export function parseWallTime(text: string): WallTime | undefined {
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    // Some phones count the first hour of the day as 24.
    return wallTime(numeric.slice(1).with(3, numeric[4] === "24" ? "0" : (numeric[4] ?? "0")));
  }
  const c = C_STYLE.exec(text);
  if (c) return wallTime([c[6], monthNumber(c[1]), ...c.slice(2, 6)]);
  const mail = MAIL_STYLE.exec(text);
  return mail ? wallTime([mail[3], monthNumber(mail[2]), mail[1], ...mail.slice(4)]) : undefined;
}

/** As `parseWallTime`, but a time that is marked as UTC tells nothing of the clock on the wall, and is an instant. */
export function parseMoment(text: string): Moment | undefined {
  const time = parseWallTime(text);
  return time !== undefined && /:\d\d(\.\d+)? ?(Z|GMT|UTC)$/.test(text) ? Date.parse(`${time}Z`) : time;
}
