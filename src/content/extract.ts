import type { PiiKind } from "../facts/pii-kinds.js";
import { NoText, requireModest, tidyText } from "../formats/documents/builder.js";
import { type ExtractOrder, readPages } from "../formats/documents/extract.js";
import type { Disk } from "../volumes/disk.js";
import { findPii, kindsOf } from "./pii/find.js";

/** What a file says. With a `fault` there is no text, and a blank page has neither. */
export interface Extracted {
  text?: string;
  pii?: PiiKind[];
  /** Words that fit after a colon. They never quote the file. */
  fault?: string;
}

/** Raise it when extraction or the search for personal values would give another answer. */
export const TEXT_VERSION = 1;

/** Text as rules see it, with the kinds of personal value in it. */
export function asExtracted(raw: string): Extracted {
  requireModest(raw.length);
  const text = tidyText(raw);
  return text === "" ? {} : { text, pii: kindsOf(findPii(text)) };
}

/** Reads a file's text. What is wrong with its content comes back as a `fault`; an error that may pass is thrown. */
export async function extractText(disk: Disk, order: ExtractOrder): Promise<Extracted> {
  try {
    return asExtracted((await readPages(disk, order)).join("\n\n"));
  } catch (error) {
    if (error instanceof NoText) return { fault: error.message };
    throw error;
  }
}
