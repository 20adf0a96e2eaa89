import { type FactValue, isMoment } from "../facts/definition.js";
import { DATE_PARTS, type FactReference, type Subject } from "../facts/table.js";

/** The value of a fact as users name it. A part of a date is zero-padded text. */
export function factValue({ fact, part, member }: FactReference, { facts, clock }: Subject): FactValue | undefined {
  const value = facts(fact, member);
  if (part === undefined || !isMoment(value)) return value;
  const [start, end] = DATE_PARTS[part];
  return clock.wallTime(value).slice(start, end) || undefined;
}
