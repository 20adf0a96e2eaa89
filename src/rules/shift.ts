import { sum } from "../model/collections.js";
import { isRough, type Moment, timeOf, WALL_TIME_LENGTH } from "../model/moment.js";
import { parseAge } from "../model/quantities.js";
import { BadOperand } from "./operands.js";

const TERM = /\d+(?:\.\d+)?\s*[a-z]+/gi;
const MONTH_SECONDS = parseAge("1 month") ?? 0;
const MOST_MONTHS = 200 * 12;

function addMonths(time: number, months: number): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months);
  // The month has no such day, so it is that month's last.
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime();
}

/** Reads a signed age, such as "+1 year" or "-2h 30min". Whole months and years go by the calendar. Throws `BadOperand`. */
export function compileShift(written: string): (moment: Moment) => Moment {
  const sign = written.trim().startsWith("-") ? -1 : 1;
  const ages = (written.match(TERM) ?? []).map((term) => parseAge(term) ?? NaN);
  const inMonths = (age: number): number => age / MONTH_SECONDS;
  const isWellFormed = /^\s*[+-]?[\s,]*$/.test(written.replace(TERM, "")) && /^\s*[+-]?\s*\d/.test(written);
  if (!isWellFormed || !(sum(ages, inMonths) <= MOST_MONTHS))
    throw new BadOperand(
      `"${written}" is not a shift of up to 200 years. Write it like +1 year, -6h or +2 days 30min.`,
    );
  const months = sum(ages, (age) => (Number.isInteger(inMonths(age)) ? inMonths(age) : 0));
  const milliseconds = Math.round(sum(ages, (age) => (Number.isInteger(inMonths(age)) ? 0 : age)) * 1000);
  const move = (time: number): number => addMonths(time, sign * months) + sign * milliseconds;
  return (moment) => {
    if (typeof moment === "number") return move(moment);
    const wall = moment.slice(0, WALL_TIME_LENGTH);
    // A few hours say nothing about a date of which only the month is known.
    const moved = isRough(wall) ? addMonths(timeOf(wall), sign * months) : move(timeOf(wall));
    return new Date(moved).toISOString().slice(0, wall.length) + moment.slice(WALL_TIME_LENGTH);
  };
}
