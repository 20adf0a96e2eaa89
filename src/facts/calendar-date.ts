import type { Item } from "../model/item-table.js";
import type { Relations } from "../model/relations.js";
import type { FactBook } from "./book.js";
import { describeFact } from "./describe.js";

/** The kinds that have headers worth reading. */
export const isMediaKind = (kind: unknown): boolean => kind === "image" || kind === "video" || kind === "audio";

/** The date under which a file is counted: when it was shot if that is known, and else when it was last written. */
export function calendarDate(book: FactBook, item: Item, relations: Relations): string {
  // A companion has the date of its main file.
  const subject = book.subject(relations.mainOf(item), relations);
  const taken = isMediaKind(subject.facts("kind")) ? describeFact("taken", subject) : undefined;
  return taken ?? describeFact("modified", subject) ?? "";
}
