import type { Subject } from "../model/config.js";
import { describeFact } from "../model/fact-text.js";

/** The kinds that have headers worth reading. */
export const isMediaKind = (kind: unknown): boolean => kind === "image" || kind === "video" || kind === "audio";

/** The date under which a file is counted: when it was shot if that is known, and else when it was last written. */
export function calendarDate(subject: Subject): string {
  const taken = isMediaKind(subject.facts("kind")) ? describeFact("taken", subject) : undefined;
  return taken ?? describeFact("modified", subject) ?? "";
}
