import { counted } from "../../model/quantities.js";
import { DecodeError } from "../decoders/undecoded.js";
import { damaged, NoText } from "./builder.js";
import { seemsScanned } from "./notes.js";
import { type OcrSettings, runOcrProgram } from "./ocr-programs.js";

/** The long side of an A4 page at 300 dots an inch, which tesseract reads best. */
const PAGE_PIXELS = 3508;
const MOST_PIXELS = 16_000_000;
const LONGEST_SIDE = 30_000;

/** It is only ever given a PNM picture. What it does not know as a picture, it takes for a list of files to open. */
async function recognize(picture: Buffer, { languages }: OcrSettings, seconds: number): Promise<string> {
  // Mode 1 finds out which way up the page is.
  const args = ["stdin", "stdout", "-l", languages.join("+"), "--psm", "1"];
  if (!/^P[56]\s/.test(picture.toString("latin1", 0, 3))) throw damaged();
  return String(await runOcrProgram("tesseract", args, seconds, picture));
}

function requireFewPages(count: number, { maxPages }: OcrSettings): void {
  if (count > maxPages)
    throw new NoText(`it has ${counted(count, "scanned page")}, and \`content.ocr.maxPages\` is ${maxPages}`);
}

const unspaced = (text: string): string => text.replace(/\s+/g, "");

/** Fills in the pages of a PDF that have next to no text. */
export async function readScannedPages(
  pdf: Buffer,
  pages: readonly string[],
  ocr: OcrSettings,
  seconds: number,
): Promise<string[]> {
  requireFewPages(pages.filter(seemsScanned).length, ocr);
  const read = [...pages];
  for (const [index, text] of pages.entries()) {
    if (!seemsScanned(text)) continue;
    const page = String(index + 1);
    const args = ["-f", page, "-l", page, "-gray", "-scale-to", String(PAGE_PIXELS), "-"];
    const seen = await recognize(await runOcrProgram("pdftoppm", args, seconds, pdf), ocr, seconds);
    // The page's own few words are exact, so they stay unless OCR has read the same.
    read[index] = unspaced(seen).includes(unspaced(text)) ? seen : `${seen}\n${text}`;
  }
  return read;
}

async function readPicturePages(bytes: Buffer, ocr: OcrSettings, seconds: number): Promise<string[]> {
  const { openPicture } = await import("../decoders/pictures.js");
  const first = await openPicture(bytes);
  const count = first.metadata.format === "tiff" ? (first.metadata.pages ?? 1) : 1;
  requireFewPages(count, ocr);
  const pages: string[] = [];
  for (let page = 0; page < count; page++) {
    const picture = page === 0 ? first : await openPicture(bytes, page);
    const longSide = Math.max(picture.width, picture.height);
    // The letters of a screenshot are too small as they are.
    const wanted = longSide < PAGE_PIXELS / 2 ? 2 : 1;
    const scale = Math.min(wanted, Math.sqrt(MOST_PIXELS / picture.width / picture.height), LONGEST_SIDE / longSide);
    const { width, height, data } = await picture.pixels(
      Math.ceil(picture.width * scale),
      Math.ceil(picture.height * scale),
    );
    pages.push(await recognize(Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), data]), ocr, seconds));
  }
  return pages;
}

export async function readPicture(bytes: Buffer, ocr: OcrSettings, seconds: number): Promise<string[]> {
  return readPicturePages(bytes, ocr, seconds).catch((error: unknown) => {
    if (!(error instanceof DecodeError)) throw error;
    throw error.undecoded.failure === "damaged" ? damaged() : new NoText(error.undecoded.why);
  });
}
