import { parseWallTime } from "../calendar.js";
import { codecName } from "./codecs.js";
import { readExif } from "./exif.js";
import { fieldText, type Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";
import { readXmp } from "./xmp.js";

/** Yields each chunk's type and body. A list goes by the type of its content. */
function* chunks(list: Region): Generator<[type: string, body: Region]> {
  for (let at = 0; at + 8 <= list.length;) {
    const length = list.little(at + 4, 4);
    const type = list.ascii(at, 4);
    if (type === "\0\0\0\0") return;
    yield type === "LIST" ? [list.ascii(at + 8, 4), list.part(at + 12, length - 4)] : [type, list.part(at + 8, length)];
    at += 8 + length + (length % 2);
  }
}

const FOURTEEN_BITS = 0x3fff;

export function readWebp(file: Region, found: Findings): void {
  for (const [type, body] of chunks(file.part(12))) {
    if (type === "VP8X") found.size(body.little(4, 3) + 1, body.little(7, 3) + 1);
    if (type === "VP8 ") found.size(body.little(6, 2) & FOURTEEN_BITS, body.little(8, 2) & FOURTEEN_BITS);
    if (type === "VP8L") {
      const bits = body.little(1, 4);
      found.size((bits & FOURTEEN_BITS) + 1, ((bits >>> 14) & FOURTEEN_BITS) + 1);
    }
    if (type === "EXIF") readExif(body, found);
    if (type === "XMP ") readXmp(body, found);
    if (body.isCut) throw new Damage("it is cut short");
  }
  if (!found.hasSize) throw new Damage("it has no picture");
  found.number("bitDepth", 8);
}

const textIn = (body: Region): string => fieldText(body.upTo(0, 64));

function readStream(stream: Map<string, Region>, found: Findings): void {
  const [header, format] = [stream.get("strh"), stream.get("strf")];
  if (header?.ascii(0, 4) !== "vids" || !format) return;
  found.size(format.little(4, 4), Math.abs(format.bytes(8, 4).readInt32LE()));
  found.text("codec", codecName(format.ascii(16, 4)));
  const [scale, rate, frames] = [header.little(20, 4), header.little(24, 4), header.little(32, 4)];
  found.number("fps", rate / scale);
  found.number("duration", (frames * scale) / rate);
}

function readAviChunk(type: string, body: Region, found: Findings): void {
  if (type === "strl") readStream(new Map(chunks(body)), found);
  if (type === "IDIT" || type === "DTIM") found.date("original", parseWallTime(textIn(body)));
  if (type === "ICRD") found.date("comment", parseWallTime(textIn(body)));
  if (type === "_PMX") readXmp(body, found);
}

export function readAvi(file: Region, found: Findings): void {
  let hasHeader = false;
  for (const [type, body] of chunks(file.part(12, file.little(4, 4) - 4))) {
    hasHeader ||= type === "hdrl" && !body.isCut;
    if (type === "hdrl" || type === "INFO") for (const chunk of chunks(body)) readAviChunk(...chunk, found);
    else readAviChunk(type, body, found);
  }
  if (!hasHeader) throw new Damage("its AVI header is missing or cut short");
}
