import type { PiiKind } from "../facts/pii-kinds.js";
import { NoText, requireModest, tidyText } from "../formats/documents/builder.js";
import { type ExtractOrder, readDocument } from "../formats/documents/extract.js";
import type { DocumentInfo } from "../formats/documents/notes.js";
import type { Disk } from "../volumes/disk.js";
import { shortLine } from "./insight.js";
import { findPii, kindsOf, maskedPart } from "./pii/find.js";

/** What a file says. With a `fault` there is no text, and a blank page has neither. */
export interface Extracted {
  text?: string;
  pii?: PiiKind[];
  info?: DocumentInfo;
  /** The parts that were not read, in words. */
  unread?: string | undefined;
  /** Words that fit after a colon. They never quote the file. */
  fault?: string;
}

/** Raise it when extraction or the search for personal values would give another answer. */
export const TEXT_VERSION = 2;

/** Text as rules see it, with the kinds of personal value in it. */
export function asExtracted(raw: string): Extracted {
  requireModest(raw.length);
  const text = tidyText(raw);
  return text === "" ? {} : { text, pii: kindsOf(findPii(text)) };
}

const LONGEST_FIELD = 200;

/** A title can become part of a path, so it is one short line without personal values. */
function asField(raw = ""): string | undefined {
  return shortLine(maskedPart(tidyText(raw), 0, 2 * LONGEST_FIELD), LONGEST_FIELD) || undefined;
}

/** Reads a file's text. What is wrong with its content comes back as a `fault`; an error that may pass is thrown. */
export async function extractText(disk: Disk, order: ExtractOrder): Promise<Extracted> {
  try {
    const { texts, unread, title, author, created, pages } = await readDocument(disk, order);
    const info = { title: asField(title), author: asField(author), created, pages };
    return { ...asExtracted(texts.join("\n\n")), info, unread: [...unread].join(" and ") || undefined };
  } catch (error) {
    if (error instanceof NoText) return { fault: error.message };
    throw error;
  }
}
