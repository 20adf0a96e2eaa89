import { crc32, inflateSync } from "node:zlib";
import { parseMoment, parseWallTime } from "../calendar.js";
import { readIptcResource } from "./bitmaps.js";
import { readExif } from "./exif.js";
import type { Findings } from "./findings.js";
import { Damage, Region } from "./region.js";
import { MOST_XMP_BYTES, readXmpText } from "./xmp.js";

const METADATA_CHUNKS = ["eXIf", "iTXt", "zTXt", "tEXt"];
/** Length and type before the data, a checksum after it. */
export const CHUNK_FRAME = 12;
const WITH_PALETTE = 3;
const TAIL_BYTES = 160 * 1024;

function inflate(bytes: Buffer): Buffer {
  try {
    return inflateSync(bytes, { maxOutputLength: MOST_XMP_BYTES });
  } catch (error) {
    throw new Damage("a compressed text is not valid", { cause: error });
  }
}

/** The text of a chunk, from the bytes after its keyword. */
export function textOf(type: string, rest: Region): string {
  const bytes = rest.upTo(0, MOST_XMP_BYTES);
  if (type === "tEXt") return bytes.toString();
  if (type === "zTXt") return inflate(bytes.subarray(1)).toString();
  // Two bytes on compression, a language and a translated keyword come first.
  const text = bytes.subarray(bytes.indexOf(0, bytes.indexOf(0, 2) + 1) + 1);
  return (bytes[0] ? inflate(text) : text).toString();
}

/** ImageMagick and GIMP store a block as its name, its length and lines of hex digits. */
function rawProfile(text: string): Buffer {
  return Buffer.from(text.replace(/^\s*[^\n]*\s+\d+\s/, "").replace(/\s/g, ""), "hex");
}

function readIptcProfile(text: string, found: Findings): void {
  found.optional(() => readIptcResource(Region.of(rawProfile(text)), found));
}

const KEYWORDS = new Map<string, (text: string, found: Findings) => void>([
  ["XML:com.adobe.xmp", readXmpText],
  ["Raw profile type xmp", (text, found) => readXmpText(rawProfile(text).toString(), found)],
  ["Raw profile type exif", (text, found) => readExif(Region.of(rawProfile(text)), found)],
  ["Raw profile type APP1", (text, found) => readExif(Region.of(rawProfile(text)), found)],
  ["Raw profile type iptc", readIptcProfile],
  ["Raw profile type 8bim", readIptcProfile],
  ["exif:DateTimeOriginal", (text, found) => found.date("comment", parseWallTime(text))],
  ["Software", (text, found) => found.madeBy(text)],
  ["Creation Time", (text, found) => found.date("comment", parseMoment(text))],
]);

function readChunk(type: string, body: Region, found: Findings): void {
  if (type === "eXIf") {
    readExif(body, found);
    return;
  }
  const [keyword = ""] = body.ascii(0, 80).split("\0");
  const read = KEYWORDS.get(keyword);
  if (read) found.attempt("text chunk", () => read(textOf(type, body.part(keyword.length + 1)), found));
}

/**
 * Metadata may also follow the pixels. To step through their many small chunks would read the whole file,
 * so its end is searched, and a checksum tells a chunk from pixels that spell its name.
 */
function readTail(tail: Buffer, found: Findings): void {
  for (const type of METADATA_CHUNKS) {
    for (let at = tail.indexOf(type, 4); at >= 0; at = tail.indexOf(type, at + 4)) {
      const end = at + 4 + tail.readUInt32BE(at - 4);
      if (end + 4 > tail.length || crc32(tail.subarray(at, end)) !== tail.readUInt32BE(end)) continue;
      readChunk(type, Region.of(tail.subarray(at + 4, end)), found);
    }
  }
}

export function readPng(file: Region, found: Findings): void {
  for (let at = 8; ;) {
    const length = file.big(at, 4);
    const type = file.bytes(at + 4, 4).toString("latin1");
    if (!/^[A-Za-z]{4}$/.test(type)) throw new Damage("its PNG chunks are not valid");
    if (type === "IEND") return;
    if (type === "IDAT") {
      readTail(file.part(at + length).tail(TAIL_BYTES), found);
      return;
    }
    const body = file.part(at + 8, length);
    if (type === "IHDR") {
      found.size(body.big(0, 4), body.big(4, 4));
      found.number("bitDepth", body.big(9, 1) === WITH_PALETTE ? 8 : body.big(8, 1));
    }
    if (METADATA_CHUNKS.includes(type)) readChunk(type, body, found);
    at += CHUNK_FRAME + length;
  }
}
