import { describeFact } from "./describe.js";
import type { Item } from "../model/item.js";
import type { FactBook } from "./book.js";

/** The kinds that have headers worth reading. */
export const isMediaKind = (kind: unknown): boolean => kind === "image" || kind === "video" || kind === "audio";

/** The date under which a file is counted: when it was shot if that is known, and else when it was last written. */
export function calendarDate(book: FactBook, item: Item): string {
  // A companion has the date of its main file.
  const subject = book.subject(item.details?.companionOf?.main ?? item);
  const taken = isMediaKind(subject.facts("kind")) ? describeFact("taken", subject) : undefined;
  return taken ?? describeFact("modified", subject) ?? "";
}
