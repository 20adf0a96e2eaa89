import { maskedPart } from "../content/pii/find.js";
import type { Subject } from "../facts/table.js";
import { foldText } from "../model/paths.js";
import type { Pattern } from "./pattern.js";

// What the operators do differently for the fact `text`, which is long, has lines, and must not end up in a plan.

const LONGEST_GROUP = 100;

/** Text as `contains` sees it: a line break may stand wherever a space does. */
export const flowing = (text: string): string => foldText(text).replace(/\s{2,}|[^\S ]/g, " ");

let last = { text: "", flowing: "" };

/** Rule after rule looks at the same text, which is therefore folded once. */
export function containsWords(text: string, wanted: string): boolean {
  if (last.text !== text) last = { text, flowing: flowing(text) };
  return last.flowing.includes(wanted);
}

/** A group becomes part of a path. So it is one short line, and each personal value that it touches is masked. */
export function matchText(pattern: Pattern, text: string, subject: Subject): boolean {
  const found = pattern.exec(text, "text", subject);
  const groups: Record<string, [number, number] | undefined> = found?.indices?.groups ?? {};
  for (const [name, [start, end] = [0, 0]] of Object.entries(groups)) {
    if (start === end) continue;
    const masked = maskedPart(text, start, Math.min(end, start + LONGEST_GROUP));
    subject.extras[`match.${name}`] = masked.replace(/\s+/g, " ").trim().toWellFormed();
  }
  return found !== null;
}
