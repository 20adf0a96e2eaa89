import type { Clock } from "../facts/clock.js";
import { type FactType, type FactValue, isMoment } from "../facts/definition.js";
import type { FactReference } from "../facts/table.js";
import { startOf, type WallTime } from "../model/moment.js";
import { foldText } from "../model/paths.js";
import { parseSeconds, parseSize } from "../model/quantities.js";
import { suggest } from "./suggest.js";

export type Scalar = string | number | boolean;

/** A value in a config that does not fit its fact or operator. */
export class BadOperand extends Error {}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean";
}

export function readBoolean(operand: Scalar): boolean {
  const text = String(operand).toLowerCase();
  if (["true", "yes", "on"].includes(text)) return true;
  if (["false", "no", "off"].includes(text)) return false;
  throw new BadOperand(`"${String(operand)}" is neither true nor false.`);
}

export function readText(operand: Scalar, reference: FactReference): string {
  const text = foldText(String(operand));
  return reference.fact === "ext" ? text.replace(/^\*?\./, "") : text;
}

/** Like `readText`, for a whole value, which can be checked against the values that the fact can have. */
export function readWholeText(operand: Scalar, reference: FactReference): string {
  const text = readText(operand, reference);
  if (reference.values && !reference.values.includes(text)) {
    throw new BadOperand(`${reference.fact} is never "${String(operand)}". ${suggest(text, reference.values)}`);
  }
  if (reference.fact === "ext" && text.includes(".")) {
    throw new BadOperand(`ext is only the part after the last dot. Use name: { glob: "*.${text}" }.`);
  }
  return text;
}

const NUMBER_FORMS: Partial<Record<FactType, { parse(text: string): number | undefined; expected: string }>> = {
  size: { parse: parseSize, expected: "a size. Write it like 500kB, 5 MB or 1.5 GiB" },
  duration: { parse: parseSeconds, expected: "a length of time. Write it like 90, 30s or 2 min" },
};

export function readNumber(operand: Scalar, type: FactType): number {
  const text = String(operand).trim();
  const form = NUMBER_FORMS[type];
  const number = form ? form.parse(text) : text === "" ? NaN : Number(text);
  if (number === undefined || !Number.isFinite(number)) {
    throw new BadOperand(`"${text}" is not ${form?.expected ?? "a number"}.`);
  }
  return number;
}

/** A date as far as it is given: "2021", "2021-04", and so on down to the second. */
export function readDate(operand: Scalar): string {
  const text = String(operand).trim().replace(" ", "T");
  const whole = startOf(text);
  const wellFormed = /^\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d)?)?)?)?$/.test(text);
  const parsed = wellFormed ? Date.parse(`${whole}Z`) : NaN;
  if (Number.isNaN(parsed) || !new Date(parsed).toISOString().startsWith(whole)) {
    throw new BadOperand(`"${String(operand)}" is not a date. Write it like 2021, 2021-04-30 or 2021-04-30 18:00.`);
  }
  return text;
}

/** A date as a fact has it: a year or a month stays as it is, and a day is its midnight. */
export function wholeUnlessRough(date: string): WallTime {
  return date.length <= "YYYY-MM".length ? date : startOf(date);
}

/** Gives a function whose sign says whether a fact's value is below, at or above the operand. */
export function comparerFor(operand: Scalar, { type }: FactReference): (value: FactValue, clock: Clock) => number {
  if (type !== "date") {
    const bound = readNumber(operand, type);
    return (value) => Number(value) - bound;
  }
  const bound = readDate(operand);
  return (value, clock) => {
    const date = isMoment(value) ? clock.wallTime(value).slice(0, bound.length) : "";
    // A date that is only a year is neither before, in nor after one of its months.
    if (date.length < bound.length && bound.startsWith(date)) return NaN;
    return date < bound ? -1 : date > bound ? 1 : 0;
  };
}
