import { PII_KINDS, type PiiKind } from "../../facts/pii-kinds.js";

/** What stands in the place of a masked value. */
export const MASKS = new RegExp(`\\[(?:${PII_KINDS.join("|")})\\]`, "g");

/** Where a personal value stands in a text. The value itself is never passed around. */
export interface PiiSpan {
  kind: PiiKind;
  start: number;
  end: number;
}

/** Yields the start and end of each value of one kind. Its time must grow no faster than the text. */
export type Detector = (text: string) => Iterable<[start: number, end: number]>;

/**
 * A detector that offers each match of `pattern` to `judge`, which gives the length of the value that starts there.
 * After a refusal the search goes on from the next character, as a true value may begin inside a false one.
 */
export function detector(pattern: RegExp, judge: (found: RegExpExecArray, text: string) => number | boolean): Detector {
  return function* (text) {
    for (let from = 0; ;) {
      pattern.lastIndex = from;
      const found = pattern.exec(text);
      if (!found) return;
      const verdict = judge(found, text);
      const length = verdict === true ? found[0].length : Number(verdict);
      if (length > 0) yield [found.index, found.index + length];
      from = found.index + Math.max(length, 1);
    }
  };
}

export const digitsOf = (text: string): string => text.replace(/\D/g, "");

/** The few words in front of a match, where a label would stand. */
export function textBefore({ index, input }: RegExpExecArray, length = 40): string {
  return input.slice(Math.max(0, index - length), index);
}
