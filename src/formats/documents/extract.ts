import { createHash } from "node:crypto";
import { changedWhileRead, withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";
import type { TextFormat } from "./formats.js";
import { parseGuarded } from "./guarded.js";
import { type Parsed, SCANNED_PAGES } from "./notes.js";
import type { OcrSettings } from "./ocr-programs.js";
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

/** What is wrong with the content rises as `NoText`. */
export async function readDocument(disk: Disk, order: ExtractOrder): Promise<Parsed> {
  const { format, timeout, ocr } = order;
  const bytes = readWhole(disk, order);
  if (format === "plain") return { texts: [await plainText(bytes)], unread: new Set() };
  if (format === "image") {
    const texts = ocr ? await (await import("./ocr.js")).readPicture(bytes, ocr, timeout) : [];
    return { texts, pages: texts.length, unread: new Set() };
  }
  const parsed = await parseGuarded({ format, bytes }, timeout);
  if (format !== "pdf" || !ocr) return parsed;
  parsed.unread.delete(SCANNED_PAGES);
  return { ...parsed, texts: await (await import("./ocr.js")).readScannedPages(bytes, parsed.texts, ocr, timeout) };
}
