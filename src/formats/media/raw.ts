import { EXIF_DIRECTORY, readShotDirectory, readGps, readMainDirectory } from "./exif.js";
import type { Findings } from "./findings.js";
import { readJpeg } from "./jpeg.js";
import type { Region } from "./region.js";
import { Directory } from "./tiff-directory.js";
import { readXmp } from "./xmp.js";

const SUBFILE_TYPE = 0xfe;
const WIDTH = 0x100;
const HEIGHT = 0x101;
const BITS_PER_SAMPLE = 0x102;
const SUB_DIRECTORIES = 0x14a;
const XMP = 0x2bc;
const EXIF_WIDTH = 0xa002;
const EXIF_HEIGHT = 0xa003;
const DNG_CROP_SIZE = 0xc620;
const RW2 = { top: 4, left: 5, bottom: 6, right: 7, preview: 0x2e };
const RAF = { preview: 84, records: 92, croppedSize: 0x111 };

function readExifSize(exif: Directory, found: Findings): void {
  found.size(exif.number(EXIF_WIDTH), exif.number(EXIF_HEIGHT));
}

/** The first directory of a RAW file often describes a preview, and the picture itself lies in one below it. */
function readSize(main: Directory, isCr2: boolean, found: Findings): void {
  const isFull = (directory: Directory): boolean => (directory.number(SUBFILE_TYPE) ?? 0) % 2 === 0;
  for (const directory of isFull(main) ? [main] : main.children(SUB_DIRECTORIES).filter(isFull)) {
    const [width, height] = directory.numbers(DNG_CROP_SIZE);
    found.size(width, height);
    found.size(directory.number(WIDTH), directory.number(HEIGHT));
    // The first directory of a CR2 passes for the picture, and is its preview.
    if (!isCr2) found.number("bitDepth", directory.number(BITS_PER_SAMPLE));
  }
}

/** TIFF, and the RAW formats that are built on it: CR2, NEF, ARW, DNG, ORF, PEF, RW2 and others. */
export function readTiff(file: Region, found: Findings): void {
  const main = Directory.first(file);
  const fromExif = (): void => main.children(EXIF_DIRECTORY).forEach((exif) => readExifSize(exif, found));
  readMainDirectory(main, found);
  if (file.ascii(0, 3) === "IIU") {
    const span = (from: number, to: number): number => Number(main.number(to)) - Number(main.number(from));
    found.size(span(RW2.left, RW2.right), span(RW2.top, RW2.bottom));
    const preview = main.data(RW2.preview);
    if (preview) found.attempt("preview", () => readJpeg(preview, found));
  }
  const isCr2 = file.ascii(8, 2) === "CR";
  if (isCr2) found.attempt("EXIF block", fromExif);
  found.attempt("table of tags", () => readSize(main, isCr2, found));
  if (!found.hasSize) found.attempt("EXIF block", fromExif);
  found.attempt("XMP packet", () => {
    const packet = main.data(XMP);
    if (packet) readXmp(packet, found);
  });
}

/** Fujifilm's RAW format holds a JPEG with the metadata, and records that describe the sensor's picture. */
export function readRaf(file: Region, found: Findings): void {
  const partAt = (pointer: number): Region => file.part(file.big(pointer, 4), file.big(pointer + 4, 4));
  found.attempt("RAF header", () => {
    const records = partAt(RAF.records);
    for (let at = 4; at + 8 <= records.length && !found.hasSize; at += 4 + records.big(at + 2, 2)) {
      if (records.big(at, 2) === RAF.croppedSize) found.size(records.big(at + 6, 2), records.big(at + 4, 2));
    }
  });
  readJpeg(partAt(RAF.preview), found);
}

/** Canon's CR3 keeps each EXIF directory in a box of its own. */
export function readCanonBox(type: string, body: Region, found: Findings): void {
  if (type === "CMT1") readMainDirectory(Directory.first(body), found);
  if (type === "CMT4") found.attempt("GPS block", () => readGps(Directory.first(body), found));
  if (type !== "CMT2") return;
  const exif = Directory.first(body);
  readShotDirectory(exif, found);
  readExifSize(exif, found);
}
