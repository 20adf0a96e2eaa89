import { readIptcResource } from "./bitmaps.js";
import { readExif } from "./exif.js";
import type { Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";
import { readXmp } from "./xmp.js";

const APP0 = 0xe0;
const APP1 = 0xe1;
const APP13 = 0xed;
const START_OF_SCAN = 0xda;
const END_OF_IMAGE = 0xd9;
const XMP_MARK = "http://ns.adobe.com/xap/1.0/\0";
/** Thermal cameras, and those from before EXIF, have segments of their own with a date. */
const MAKERS_SEGMENTS = /^FLIR\0|^II.{4}HEAPJPGM|^OLYMPUS OPTICAL|\[picture info\]|^(Type|TimeDate)=/s;
const MOST_STRAY_BYTES = 2048;

const isFrame = (marker: number): boolean => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
const hasNoLength = (marker: number): boolean => marker <= 1 || (marker >= 0xd0 && marker <= 0xd8);

/** Yields the segments that come before the picture data, and gives the place where that begins. */
export function* segments(file: Region): Generator<[marker: number, body: Region], number> {
  for (let at = 2; ;) {
    const start = file.big(at, 2);
    const marker = start & 0xff;
    if (start >> 8 !== 0xff) {
      // Decoders step over a few stray bytes between segments.
      const skip = file.upTo(at, MOST_STRAY_BYTES).indexOf(0xff);
      if (skip < 0) throw new Damage("its JPEG segments are not valid");
      at += skip;
    } else if (marker === START_OF_SCAN || marker === END_OF_IMAGE) {
      return at;
    } else if (marker === 0xff || hasNoLength(marker)) {
      at++;
    } else {
      const length = file.big(at + 2, 2);
      yield [marker, file.part(at + 4, length - 2)];
      at += 2 + length;
    }
  }
}

export function readJpeg(file: Region, found: Findings): void {
  const packets: Region[] = [];
  for (const [marker, body] of segments(file)) {
    if (isFrame(marker)) {
      found.size(body.big(3, 2), body.big(1, 2));
      found.number("bitDepth", body.big(0, 1));
    }
    if (marker === APP13) found.optional(() => readIptcResource(body, found));
    if (marker >= APP0 && marker <= APP13) found.hasNotes ||= MAKERS_SEGMENTS.test(body.ascii(0, 96));
    if (marker !== APP1) continue;
    if (body.ascii(0, 5) === "Exif\0") readExif(body, found);
    else if (body.ascii(0, XMP_MARK.length) === XMP_MARK) packets.push(body.part(XMP_MARK.length));
  }
  // EXIF comes first, wherever it lies.
  for (const packet of packets) readXmp(packet, found);
}
