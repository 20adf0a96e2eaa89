import { wallTime } from "../calendar.js";
import { fieldText, type Findings } from "./findings.js";
import { Damage } from "./region.js";

export const START_CODE = Buffer.from([0, 0, 1]);

/** Takes out the bytes that H.264 and HEVC put in, so that no start code appears inside a unit. */
function unescape(unit: Buffer): Buffer {
  return Buffer.from(unit.filter((byte, at) => !(byte === 3 && unit[at - 1] === 0 && unit[at - 2] === 0)));
}

class Bits {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(unit: Buffer) {
    this.#bytes = unescape(unit.subarray(0, 1024));
  }

  next(count: number): number {
    let value = 0;
    for (const end = this.#at + count; this.#at < end; this.#at++) {
      const byte = this.#bytes[this.#at >> 3];
      if (byte === undefined) throw new Damage("its video stream's header is cut short");
      value = value * 2 + ((byte >> (7 - (this.#at & 7))) & 1);
    }
    return value;
  }

  /** An Exp-Golomb number. */
  number(): number {
    let zeros = 0;
    while (this.next(1) === 0) zeros++;
    return 2 ** zeros - 1 + this.next(zeros);
  }

  skipNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.number();
  }
}

function skipScalingList(bits: Bits, length: number): void {
  for (let index = 0, scale = 8; index < length && scale !== 0; index++) {
    const code = bits.number();
    scale = (scale + (code % 2 === 1 ? (code + 1) / 2 : -code / 2) + 256) % 256;
  }
}

/** Takes off the borders that a sequence may name, which count in samples of colour. */
function cropped(bits: Bits, chroma: number, width: number, height: number, fields = 1): [number, number] {
  if (bits.next(1) === 0) return [width, height];
  const across = (bits.number() + bits.number()) * (chroma === 1 || chroma === 2 ? 2 : 1);
  const down = (bits.number() + bits.number()) * (chroma === 1 ? 2 : 1) * fields;
  return [width - across, height - down];
}

const PROFILES_WITHOUT_CHROMA_FORMAT = [66, 77, 88];

/** The picture size in an H.264 sequence parameter set, after the unit's first byte. */
export function h264Size(unit: Buffer): [number, number] {
  const bits = new Bits(unit);
  const profile = bits.next(24) >> 16;
  bits.skipNumbers(1);
  let chroma = 1;
  if (!PROFILES_WITHOUT_CHROMA_FORMAT.includes(profile)) {
    chroma = bits.number();
    if (chroma === 3) bits.next(1);
    bits.skipNumbers(2);
    const lists = bits.next(2) % 2 === 0 ? 0 : chroma === 3 ? 12 : 8;
    for (let list = 0; list < lists; list++) if (bits.next(1)) skipScalingList(bits, list < 6 ? 16 : 64);
  }
  bits.skipNumbers(1);
  const orderType = bits.number();
  if (orderType === 0) bits.skipNumbers(1);
  if (orderType === 1) {
    bits.next(1);
    bits.skipNumbers(2);
    bits.skipNumbers(bits.number());
  }
  bits.skipNumbers(1);
  bits.next(1);
  const [columns, rows] = [bits.number() + 1, bits.number() + 1];
  const fields = 2 - bits.next(1);
  bits.next(fields);
  return cropped(bits, chroma, columns * 16, rows * 16 * fields, fields);
}

function hevcSize(unit: Buffer): [number, number] {
  const bits = new Bits(unit);
  const layers = (bits.next(8) >> 1) & 7;
  bits.next(96);
  const present = Array.from({ length: layers > 0 ? 8 : 0 }, () => bits.next(2)).slice(0, layers);
  for (const flags of present) bits.next((flags >> 1) * 88 + (flags & 1) * 8);
  bits.skipNumbers(1);
  const chroma = bits.number();
  if (chroma === 3) bits.next(1);
  return cropped(bits, chroma, bits.number(), bits.number());
}

const CAMERA_BLOCK = Buffer.from("17ee8c60f84d11d98cd60800200c9a664d44504d", "hex");
const CAMERA = { month: 0x18, time: 0x19, maker: 0xe0, model: [0xe4, 0xe5, 0xe6] };
const MAKERS = new Map([
  [0x0103, "Panasonic"],
  [0x0108, "Sony"],
  [0x1011, "Canon"],
  [0x1104, "JVC"],
]);

/** AVCHD cameras write the local time into the stream, as decimal digits, in entries of a tag and four bytes. */
function readCameraBlock(stream: Buffer, found: Findings): void {
  const start = stream.indexOf(CAMERA_BLOCK);
  if (start < 0) return;
  const block = unescape(stream.subarray(start + CAMERA_BLOCK.length).subarray(0, 2048));
  const entries = new Map<number | undefined, Buffer>();
  for (let at = 1; at + 5 <= block.length && at < 5 * (block[0] ?? 0); at += 5)
    entries.set(block[at], block.subarray(at + 1, at + 5));
  const digits = [CAMERA.month, CAMERA.time].map((tag) => entries.get(tag)?.toString("hex")).join("");
  found.date("original", wallTime(/^..(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/.exec(digits)?.slice(1) ?? []));
  const make = MAKERS.get(entries.get(CAMERA.maker)?.readUInt16BE() ?? 0);
  found.text("make", make);
  if (make === "Sony")
    found.text("model", fieldText(Buffer.concat(CAMERA.model.flatMap((tag) => entries.get(tag) ?? []))));
}

const MPEG_SEQUENCE = 0xb3;
const MPEG_RATES = [0, 23.976, 24, 25, 29.97, 30, 50, 59.94, 60];
const MPEG2_EXTENSION = Buffer.from([0, 0, 1, 0xb5]);
const H264_SEQUENCE = 7;
const HEVC_SEQUENCE = 0x4201;

/** Finds the codec, the size and the camera's data at the start of a stream of MPEG-1, MPEG-2, H.264 or HEVC. */
export function readVideoStream(stream: Buffer, found: Findings): void {
  // The slices of MPEG-2 have start codes that look like those of the later codecs, so it is ruled out first.
  const sequence = stream.indexOf(Buffer.from([...START_CODE, MPEG_SEQUENCE]));
  if (sequence >= 0 && sequence + 7 <= stream.length) {
    const size = stream.readUIntBE(sequence + 4, 3);
    found.size(size >> 12, size & 0xfff);
    found.number("fps", MPEG_RATES[(stream[sequence + 7] ?? 0) & 15]);
    found.text("codec", stream.includes(MPEG2_EXTENSION, sequence) ? "mpeg2video" : "mpeg1video");
    return;
  }
  readCameraBlock(stream, found);
  for (
    let at = stream.indexOf(START_CODE);
    at >= 0 && at + 5 < stream.length;
    at = stream.indexOf(START_CODE, at + 3)
  ) {
    const head = stream.readUInt16BE(at + 3);
    const isHevc = head === HEVC_SEQUENCE;
    if (!isHevc && ((head >> 8) & 0x9f) !== H264_SEQUENCE) continue;
    found.text("codec", isHevc ? "hevc" : "h264");
    found.size(...(isHevc ? hevcSize(stream.subarray(at + 5)) : h264Size(stream.subarray(at + 4))));
    return;
  }
}
