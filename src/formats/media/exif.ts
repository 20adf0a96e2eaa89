import { parseWallTime } from "../calendar.js";
import type { Findings } from "./findings.js";
import type { Region } from "./region.js";
import { Directory } from "./tiff-directory.js";

export const EXIF_MARK = "Exif\0\0";
export const EXIF_DIRECTORY = 0x8769;
const GPS_DIRECTORY = 0x8825;
const MAKE = 0x10f;
const MODEL = 0x110;
const ORIENTATION = 0x112;
const DATE_TIME_ORIGINAL = 0x9003;
const DATE_TIME_DIGITIZED = 0x9004;
const EXIF_BLOCK = "EXIF block";

/** The plain DateTime tag is left alone: it says when the file was last saved. */
export function readExifDates(directory: Directory, found: Findings): void {
  found.date("original", parseWallTime(directory.text(DATE_TIME_ORIGINAL)));
  found.date("digitized", parseWallTime(directory.text(DATE_TIME_DIGITIZED)));
}

export function readGps(directory: Directory, found: Findings): void {
  const angle = (sideTag: number, negative: string): number => {
    const [degrees = NaN, minutes = 0, seconds = 0] = directory.numbers(sideTag + 1);
    return (degrees + minutes / 60 + seconds / 3600) * (directory.text(sideTag).startsWith(negative) ? -1 : 1);
  };
  found.place(angle(1, "S"), angle(3, "W"));
}

export function readMainDirectory(main: Directory, found: Findings): void {
  found.attempt(EXIF_BLOCK, () => {
    for (const exif of main.children(EXIF_DIRECTORY)) readExifDates(exif, found);
  });
  found.attempt(EXIF_BLOCK, () => {
    const orientation = main.number(ORIENTATION) ?? 1;
    found.isTurned ??= orientation >= 5 && orientation <= 8;
    found.text("make", main.text(MAKE));
    found.text("model", main.text(MODEL));
    readExifDates(main, found);
    for (const gps of main.children(GPS_DIRECTORY)) readGps(gps, found);
  });
}

/** Reads an EXIF block, with or without the mark that it has in a JPEG. */
export function readExif(block: Region, found: Findings): void {
  found.attempt(EXIF_BLOCK, () => {
    const tiff = block.ascii(0, 4) === "Exif" ? block.part(EXIF_MARK.length) : block;
    readMainDirectory(Directory.first(tiff), found);
  });
}

/** Reads the EXIF block of a thumbnail that a camera put somewhere near the start of a structure of its own. */
export function findExif(region: Region, found: Findings): void {
  const at = region.upTo(0, 32 * 1024).indexOf(EXIF_MARK);
  if (at >= 0) readExif(region.part(at), found);
}
