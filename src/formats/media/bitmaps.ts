import { readExif } from "./exif.js";
import type { Findings } from "./findings.js";
import { readIptc } from "./iptc.js";
import type { Region } from "./region.js";
import { readXmp, readXmpText } from "./xmp.js";

const GIF_SEARCH_BYTES = 64 * 1024;
const PHOTOSHOP_MARK = "Photoshop 3.0\0";
const PHOTOSHOP = { iptc: 0x404, exif: 0x422, xmp: 0x424 };

/** An XMP packet lies before the first frame or after the last, as plain text. */
export function readGif(file: Region, found: Findings): void {
  found.size(file.little(6, 2), file.little(8, 2));
  found.number("bitDepth", 8);
  for (const bytes of [file.upTo(0, GIF_SEARCH_BYTES), file.tail(GIF_SEARCH_BYTES)]) {
    const at = bytes.indexOf("XMP DataXMP");
    if (at >= 0) readXmpText(bytes.toString("utf8", at), found);
  }
}

export function readBmp(file: Region, found: Findings): void {
  const header = file.bytes(14, 12);
  if (header[0] === 12) found.size(header.readUInt16LE(4), header.readUInt16LE(6));
  // The height is negative where the rows run from the top.
  else found.size(header.readInt32LE(4), Math.abs(header.readInt32LE(8)));
}

export function readPhotoshop(file: Region, found: Findings): void {
  found.size(file.big(18, 4), file.big(14, 4));
  found.isTurned = false;
  found.number("bitDepth", file.big(22, 2));
  const start = 30 + file.big(26, 4);
  for (const [id, body] of photoshopResources(file.part(start + 4, file.big(start, 4)))) {
    if (id === PHOTOSHOP.exif) readExif(body, found);
    if (id === PHOTOSHOP.xmp) readXmp(body, found);
    if (id === PHOTOSHOP.iptc) readIptc(body, found);
  }
}

/** Yields an IPTC block that stands alone or among Photoshop's resources, with or without the mark of a JPEG segment. */
export function* iptcBlocksIn(block: Region): Generator<Region> {
  const resources =
    block.ascii(0, PHOTOSHOP_MARK.length) === PHOTOSHOP_MARK ? block.part(PHOTOSHOP_MARK.length) : block;
  if (resources.ascii(0, 4) !== "8BIM") yield resources;
  for (const [id, body] of photoshopResources(resources)) if (id === PHOTOSHOP.iptc) yield body;
}

export function readIptcResource(block: Region, found: Findings): void {
  for (const iptc of iptcBlocksIn(block)) readIptc(iptc, found);
}

/** Yields the blocks of metadata that Photoshop keeps in its own files, and in a segment of a JPEG. */
function* photoshopResources(resources: Region): Generator<[id: number, body: Region]> {
  const even = (length: number): number => length + (length % 2);
  for (let at = 0; resources.ascii(at, 4) === "8BIM";) {
    const id = resources.big(at + 4, 2);
    at += 6 + even(1 + resources.big(at + 6, 1));
    const length = resources.big(at, 4);
    yield [id, resources.part(at + 4, length)];
    at += 4 + even(length);
  }
}
