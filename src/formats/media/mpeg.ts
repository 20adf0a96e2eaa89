import type { Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";
import { readVideoStream, START_CODE } from "./video-stream.js";

/** Enough for a frame's start even at the bit rates of 4K cameras. */
const END_BYTES = 512 * 1024;
const TICKS_A_SECOND = 90_000;
const CLOCK_PERIOD = 2 ** 33;
const SYNC = 0x47;
const PACKET_BYTES = 188;
/** AVCHD and Blu-ray put a time before each packet. */
const STAMPED_PACKET_BYTES = 192;

/** The video of a stretch of a file: its bytes without the packets around them, and the times of its frames. */
interface Footage {
  pieces: Buffer[];
  times: number[];
}

const startsVideo = (bytes: Buffer): boolean =>
  bytes.length >= 14 && bytes.readUInt32BE() >>> 4 === 0x1e && bytes[0] === 0;

/** Takes a video packet of MPEG-1 or MPEG-2, or the start of one. */
function addPacket(packet: Buffer, footage: Footage): void {
  let at = 6;
  while (packet[at] === 0xff) at++;
  const style = (packet[at] ?? 0) >> 6;
  const isMpeg2 = style === 2;
  if (style === 1) at += 2;
  const stamps = isMpeg2 ? (packet[7] ?? 0) >> 6 : (packet[at] ?? 0) >> 4;
  const stamp = isMpeg2 ? 9 : at;
  if (stamps >= 2 && stamp + 5 <= packet.length) {
    const high = (packet.readUInt8(stamp) >> 1) & 7;
    const [middle, low] = [packet.readUInt16BE(stamp + 1) >> 1, packet.readUInt16BE(stamp + 3) >> 1];
    footage.times.push(high * 2 ** 30 + middle * 2 ** 15 + low);
  }
  footage.pieces.push(packet.subarray(isMpeg2 ? 9 + (packet[8] ?? 0) : at + Math.max(1, (stamps - 1) * 5)));
}

function programFootage(bytes: Buffer): Footage {
  const footage: Footage = { pieces: [], times: [] };
  for (let at = bytes.indexOf(START_CODE); at >= 0 && at + 6 <= bytes.length;) {
    const hasLength = bytes.readUInt8(at + 3) > 0xba;
    const packet = bytes.subarray(at, at + (hasLength ? 6 + bytes.readUInt16BE(at + 4) : 4));
    if (startsVideo(packet)) addPacket(packet, footage);
    at = bytes.indexOf(START_CODE, at + packet.length);
  }
  return footage;
}

function isInStep(bytes: Buffer, at: number, step: number): boolean {
  return [0, 1, 2, 3].every((packet) => bytes[at + packet * step] === SYNC);
}

export function isTransportStream(head: Buffer): boolean {
  return isInStep(head, 0, PACKET_BYTES) || isInStep(head, 4, STAMPED_PACKET_BYTES);
}

function transportFootage(bytes: Buffer, step: number): Footage {
  const footage: Footage = { pieces: [], times: [] };
  let at = 0;
  while (at < step && !isInStep(bytes, at, step)) at++;
  for (let videoId: number | undefined; at + PACKET_BYTES <= bytes.length; at += step) {
    const header = bytes.readUInt32BE(at);
    const [isStart, id, hasPadding] = [(header >> 22) & 1, (header >> 8) & 0x1fff, (header >> 5) & 1];
    if (bytes[at] !== SYNC || id !== (videoId ?? id)) continue;
    const payload = bytes.subarray(at + 4 + hasPadding * (1 + bytes.readUInt8(at + 4)), at + PACKET_BYTES);
    if (isStart && startsVideo(payload)) {
      videoId = id;
      addPacket(payload, footage);
    } else if (videoId !== undefined) {
      footage.pieces.push(payload);
    }
  }
  return footage;
}

/** These formats have no header, so the playing time is that between the first frame and the end of the last. */
function readEnds(file: Region, found: Findings, footageIn: (bytes: Buffer) => Footage): void {
  const start = footageIn(file.upTo(0, END_BYTES));
  readVideoStream(Buffer.concat(start.pieces), found);
  if (start.pieces.length === 0 && file.length <= END_BYTES) throw new Damage("it has no video stream");
  const first = Math.min(...start.times.slice(0, 16));
  const early = [...new Set(start.times)].sort((a, b) => a - b);
  const steps = early.slice(1).map((time, index) => time - (early[index] ?? 0));
  // A program stream does not stamp each frame.
  if (footageIn !== programFootage) found.number("fps", TICKS_A_SECOND / Math.min(...steps));
  const times = footageIn(file.tail(END_BYTES)).times.map((time) => (time - first + CLOCK_PERIOD) % CLOCK_PERIOD);
  const [last = NaN, before = last] = times.sort((a, b) => b - a);
  // A clock that ran backwards was reset, as between the titles of a DVD.
  if (last < CLOCK_PERIOD / 2) found.number("duration", (2 * last - before) / TICKS_A_SECOND);
}

/** MPG and VOB. */
export function readProgramStream(file: Region, found: Findings): void {
  readEnds(file, found, programFootage);
}

/** MTS, M2TS and TS. */
export function readTransportStream(file: Region, found: Findings): void {
  const step = isInStep(file.upTo(0, 1024), 0, PACKET_BYTES) ? PACKET_BYTES : STAMPED_PACKET_BYTES;
  readEnds(file, found, (bytes) => transportFootage(bytes, step));
}
