import { isRough, type Moment, timeOf, WALL_TIME_LENGTH, type WallTime } from "../model/moment.js";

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
  const time = timeOf(moment);
  // West of Greenwich, an epoch falls on the evening before.
  const isEpoch = (since: number): boolean =>
    since >= 0 ? since < DAY_MS : since >= -WESTMOST_OFFSET_MS && since % OFFSET_STEP_MS === 0;
  return time >= EARLIEST && time < LATEST && (isRough(moment) || !EPOCHS.some((epoch) => isEpoch(time - epoch)));
}

/** Whether `date` is a year, a month or a day without a time, and `other` lies within it and says more. */
export function isMoreExact(other: Moment, date: Moment): boolean {
  if (typeof date !== "string" || typeof other !== "string" || other === date) return false;
  const period = date.replace(/T00:00:00$/, "");
  return period.length < WALL_TIME_LENGTH && other.startsWith(period);
}

/** Android wrote this into every picture, whatever its clock showed. */
export const ANDROID_PLACEHOLDER = Date.UTC(2002, 11, 8, 12);
/** The others are where the clocks of spreadsheets, FAT, cameras and Apple's systems start. */
const PLACEHOLDERS = [
  ANDROID_PLACEHOLDER,
  Date.UTC(1899, 11, 30),
  ...[1900, 1980, 2000, 2001].map((year) => Date.UTC(year, 0)),
];

/** Whether a device is known to write this very second where it has no date. */
export function isPlaceholder(moment: Moment): boolean {
  return moment === "2000" || (!isRough(moment) && PLACEHOLDERS.includes(timeOf(moment)));
}

const EASTMOST_OFFSET_MS = 14 * 3_600_000;
/** A name and a container are stamped a moment apart. */
const SAME_SECOND_MS = 5000;

/** The minutes east of UTC at which a clock showed `wall` at `instant`, if any time zone is that far from it. */
export function offsetBetween(wall: WallTime, instant: number): number | undefined {
  const apart = timeOf(wall) - instant;
  const offset = Math.round(apart / OFFSET_STEP_MS) * OFFSET_STEP_MS;
  const isZone = offset >= -WESTMOST_OFFSET_MS && offset <= EASTMOST_OFFSET_MS;
  return isZone && Math.abs(apart - offset) <= SAME_SECOND_MS ? offset / 60_000 + 0 : undefined;
}

/** Minutes east of UTC, from a text that ends like "+02:00" or "-0400". */
export function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes] = /(?:^|:\d\d(?:\.\d+)? ?)([+-])(0\d|1[0-4]):?([0-5]\d)$/.exec(text) ?? [];
  return sign === undefined ? undefined : (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) || 0;
}

/** A year, or a year and a month. A month of 0 is unknown. */
export function roughDate(year: string, month = 0): WallTime | undefined {
  return wallTime([year, month || 1, 1])?.slice(0, month === 0 ? 4 : 7);
}

/** Reads a date whose day, or day and month, are left out, blank or zero: "1993-08", "1993:08:00 00:00:00". */
export function parseRoughDate(text: string): WallTime | undefined {
  const [, year, month = 0] = /^(\d{4})(?:[-:](\d\d))?(?:[-:](?:00| {2}|$)[-:T 0]*)?$/.exec(text) ?? [];
  return year === undefined ? undefined : roughDate(year, Number(month));
}

const NUMERIC = /^(\d{4})[-:/.] ?(\d\d?)[-:/.] ?(\d\d?)(?!\d)(?:[T :/]+(\d\d?)[:.] ?(\d\d?)(?:[:.] ?(\d\d?))?)?/;
const C_STYLE = /^\w{3} +(\w{3}) +(\d\d?) +(\d\d?):(\d\d):(\d\d) +(\d{4})/;
const MAIL_STYLE = /^(?:\w{3},? +)?(\d\d?) (\w{3}) (\d{4}) (\d\d):(\d\d):(\d\d)(?! [AP]M)/;
export const monthNumber = (name = ""): number => MONTHS.indexOf(name.toLowerCase()) + 1;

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
