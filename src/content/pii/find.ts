import { PII_KINDS, type PiiKind } from "../../facts/pii-kinds.js";
import { findEmails, findPhones } from "./contacts.js";
import type { Detector, PiiSpan } from "./kinds.js";
import { findCards, findIbans, findSsns } from "./numbers.js";
import { findPrivateKeys, findTokens } from "./secrets.js";

/** Where two values overlap, the kind that comes first here names both. */
const DETECTORS: Record<PiiKind, Detector> = {
  "private-key": findPrivateKeys,
  "api-token": findTokens,
  iban: findIbans,
  card: findCards,
  ssn: findSsns,
  email: findEmails,
  phone: findPhones,
};
const ORDER = Object.keys(DETECTORS) as PiiKind[];

/** The personal values in a text, in order and without overlaps. */
export function findPii(text: string): PiiSpan[] {
  const found = ORDER.flatMap((kind) => Array.from(DETECTORS[kind](text), ([start, end]) => ({ kind, start, end })));
  const spans: PiiSpan[] = [];
  for (const span of found.sort((a, b) => a.start - b.start)) {
    const last = spans.at(-1);
    if (!last || span.start >= last.end) spans.push(span);
    else {
      last.end = Math.max(last.end, span.end);
      if (ORDER.indexOf(span.kind) < ORDER.indexOf(last.kind)) last.kind = span.kind;
    }
  }
  return spans;
}

export function kindsOf(spans: readonly PiiSpan[]): PiiKind[] {
  return PII_KINDS.filter((kind) => spans.some((span) => span.kind === kind));
}

/** The text from `start` to `end`, with `[card]` and the like for each value that reaches into that part. */
export function maskPii(text: string, spans = findPii(text), start = 0, end = text.length): string {
  let masked = "";
  let at = start;
  for (const span of spans) {
    if (span.end <= start || span.start >= end) continue;
    masked += `${text.slice(at, Math.max(at, span.start))}[${span.kind}]`;
    at = span.end;
  }
  return masked + text.slice(Math.min(at, end), end);
}

/** No value is longer than this, so one that a cut would split is still seen whole. */
const MARGIN = 16 * 1024;

/** Like `maskPii`, but looks only near the part, which spares time in a long text. */
export function maskedPart(text: string, start: number, end: number): string {
  const from = Math.max(0, start - MARGIN);
  const near = text.slice(from, end + MARGIN);
  return maskPii(near, findPii(near), start - from, Math.min(end - from, near.length));
}
