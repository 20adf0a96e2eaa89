import { createHash } from "node:crypto";
import { findPii, kindsOf } from "../../content/pii/find.js";
import type { Extracted, OcrSettings, TextFormat } from "../../model/content.js";
import { changedWhileRead, withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";
import { NoText, requireModest, tidyText } from "./builder.js";
import { parseGuarded } from "./guarded.js";
import { plainText } from "./plain.js";

export interface ExtractOrder {
  path: string;
  /** The answer is cached under this digest, so the file must still have it. */
  sha256: string;
  size: number;
  format: TextFormat;
  /** Seconds for the document, and again for each page of OCR. */
  timeout: number;
  ocr?: OcrSettings | undefined;
}

function readWhole(disk: Disk, { path, sha256, size }: ExtractOrder): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  const filled = withRegularFile(disk, path, (file) => file.read(bytes, 0));
  if (filled !== size || createHash("sha256").update(bytes).digest("hex") !== sha256) throw changedWhileRead();
  return bytes;
}

async function pagesOf(bytes: Buffer, { format, timeout, ocr }: ExtractOrder): Promise<string[]> {
  if (format === "plain") return [await plainText(bytes)];
  if (format === "image") return ocr ? (await import("./ocr.js")).readPicture(bytes, ocr, timeout) : [];
  const pages = await parseGuarded({ format, bytes }, timeout);
  return format === "pdf" && ocr ? (await import("./ocr.js")).readScannedPages(bytes, pages, ocr, timeout) : pages;
}

/** Text as rules see it, with the kinds of personal value in it. */
export function asExtracted(raw: string): Extracted {
  requireModest(raw.length);
  const text = tidyText(raw);
  return text === "" ? {} : { text, pii: kindsOf(findPii(text)) };
}

/** Reads a file's text. What is wrong with its content comes back as a `fault`; an error that may pass is thrown. */
export async function extractText(disk: Disk, order: ExtractOrder): Promise<Extracted> {
  try {
    return asExtracted((await pagesOf(readWhole(disk, order), order)).join("\n\n"));
  } catch (error) {
    if (error instanceof NoText) return { fault: error.message };
    throw error;
  }
}
