import type { ByteSource } from "../../model/bytes.js";
import { boxAt, boxes, insideMeta } from "../media/boxes.js";
import { listItems, locateItems } from "../media/heif.js";
import { Damage, Region } from "../media/region.js";

// Players show what there is of a truncated video without complaint. But each container says how long its parts are.

/** MP4, MOV, 3GP and HEIC. Some cameras append data that is no box, so only the boxes that matter count. */
function boxesRunPastEnd(file: Region): boolean {
  try {
    for (const [type, body] of boxes(file)) if (body.isCut) return /^(mdat|moov|moof|meta|mpvd)$/.test(type);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
  return false;
}

/** AVI, which past 1 GB goes on in further chunks. */
function chunksRunPastEnd(file: ByteSource): boolean {
  for (let at = 0; at + 8 <= file.size;) {
    const head = file.read(at, 8);
    if (head.toString("latin1", 0, 4) !== "RIFF" || head.readUInt32LE(4) === 0xffffffff) return false;
    at += 8 + head.readUInt32LE(4);
    if (at > file.size + 8) return true;
    at += at % 2;
  }
  return false;
}

/** Matroska and WebM. A length of all ones means that it was not known when the file was written. */
function segmentRunsPastEnd(file: ByteSource, head: Buffer): boolean {
  const at = head.indexOf("18538067", 0, "hex") + 4;
  const width = Math.clz32(head[at] ?? 0) - 23;
  if (at < 4 || width > 8 || at + width > head.length) return false;
  const unknown = (1n << BigInt(7 * width)) - 1n;
  const length = BigInt(`0x${head.toString("hex", at, at + width)}`) & unknown;
  return length !== unknown && at + width + Number(length) > file.size;
}

/** WMV. A broadcast states no size. */
function isBelowStatedSize(file: ByteSource, head: Buffer): boolean {
  const at = head.indexOf("a1dcab8c47a9cf118ee400c00c205365", 0, "hex");
  if (at < 0 || at + 92 > head.length || (head.readUInt32LE(at + 88) & 1) === 1) return false;
  return Number(head.readBigUInt64LE(at + 40)) > file.size;
}

/** FLV, in which each tag is followed by its length. */
function endsInsideTag(file: ByteSource): boolean {
  const length = file.read(file.size - 4, 4).readUInt32BE();
  if (length < 11 || length + 4 > file.size) return true;
  return file.read(file.size - 4 - length, 4).readUIntBE(1, 3) + 11 !== length;
}

/** An MPEG program stream. */
function endsInsidePacket(file: ByteSource): boolean {
  const tail = file.read(Math.max(0, file.size - 128 * 1024), 128 * 1024);
  let at = tail.lastIndexOf("000001ba", undefined, "hex");
  if (at < 0 || at + 14 > tail.length) return false;
  at += tail.readUInt8(at + 4) >> 6 === 1 ? 14 + (tail.readUInt8(at + 13) & 7) : 12;
  while (at + 6 <= tail.length && tail.readUIntBE(at, 3) === 1) at += 6 + tail.readUInt16BE(at + 4);
  return at > tail.length;
}

/** Whether the file ends before its container says it does. An unknown container never does. */
export function isCutShort(file: ByteSource): boolean {
  const head = file.read(0, 16 * 1024);
  if (head.length < 16) return false;
  const start = head.toString("hex", 0, 4);
  if (/^(ftyp|moov|mdat|wide|free)$/.test(head.toString("latin1", 4, 8))) return boxesRunPastEnd(Region.of(file));
  if (start === "52494646") return chunksRunPastEnd(file);
  if (start === "1a45dfa3") return segmentRunsPastEnd(file, head);
  if (start === "3026b275") return isBelowStatedSize(file, head);
  if (start === "464c5601") return endsInsideTag(file);
  if (start === "000001ba") return endsInsidePacket(file);
  // A transport stream has packets of 188 bytes, which camcorders stamp with 4 more.
  const stamp = [0, 4].find((at) => [0, 1, 2, 3].every((packet) => head[at + packet * (188 + at)] === 0x47));
  return stamp !== undefined && file.size % (188 + stamp) !== 0;
}

// Decoders also show the tiles or the frames that are left of a picture. A copy or download that has reserved its
// space and then stopped has the full size, and ends in zeros.

/** HEVC never has even three zeros in a row. */
const ZEROS = Buffer.alloc(32);

/** HEIC and AVIF, whose last box may say that it goes on to the end of the file. */
function itemsRunPastEnd(file: Region): boolean {
  const meta = boxAt(file, "meta");
  try {
    if (meta === undefined) return false;
    const places = locateItems(file, insideMeta(meta));
    if ([...places.values()].flat().some(({ isCut }) => isCut)) return true;
    return [...listItems(insideMeta(meta))].some(
      ({ id, description }) =>
        description.startsWith("hvc1") && places.get(id)?.at(-1)?.tail(ZEROS.length).equals(ZEROS),
    );
  } catch (error) {
    if (error instanceof Damage) return false;
    throw error;
  }
}

/** GIF. Some programs leave out the mark of its end, so only a block that is begun counts. */
function endsInsideBlock(bytes: Buffer): boolean {
  const [IMAGE, EXTENSION] = [0x2c, 0x21];
  const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);
  let at = 13 + paletteBytes(bytes[10]);
  while (bytes[at] === IMAGE || bytes[at] === EXTENSION) {
    at += bytes[at] === IMAGE ? 11 + paletteBytes(bytes[at + 9]) : 2;
    for (let length; (length = bytes[at++]);) at += length;
  }
  return at > bytes.length || bytes.subarray(at, at + ZEROS.length).equals(ZEROS);
}

/** An animated PNG states how many frames it has. */
function lacksFrames(bytes: Buffer): boolean {
  let missing: number | undefined;
  let [at, type] = [8, ""];
  for (; at + 12 <= bytes.length && type !== "IEND"; at += 12 + bytes.readUInt32BE(at)) {
    type = bytes.toString("latin1", at + 4, at + 8);
    if (type === "acTL") missing = bytes.readUInt32BE(at + 8);
    if (type === "fcTL" && missing !== undefined) missing--;
  }
  return missing !== undefined && type !== "IEND" && (missing > 0 || at > bytes.length || /^(fcTL|\0+)$/.test(type));
}

/** Whether a picture or an animation ends before it says it does. */
export function isPictureCutShort(bytes: Buffer): boolean {
  const start = bytes.toString("latin1", 0, 8);
  if (start.startsWith("GIF8")) return endsInsideBlock(bytes);
  if (start.startsWith("\x89PNG")) return lacksFrames(bytes);
  if (start.startsWith("RIFF")) return bytes.length >= 8 && 8 + bytes.readUInt32LE(4) > bytes.length + 1;
  if (!start.endsWith("ftyp")) return false;
  const file = Region.of(bytes);
  return boxesRunPastEnd(file) || itemsRunPastEnd(file);
}
