import type { ByteSource } from "../../model/bytes.js";
import { boxAt, boxes, boxesOf } from "../media/boxes.js";
import { Damage, Region } from "../media/region.js";
import type { Input } from "./ffmpeg.js";
import { listPackets, type Probed } from "./ffprobe.js";

// An unfinished download or a bad sector leaves a stretch of zeros or of other data, which players skip without a word.

/** A video is looked at in this many places, so a hole of a hundredth of its length is found. */
const PLACES = 128;
const PLACE_BYTES = 2048;

function* spreadOver(count: number): Generator<number> {
  const places = Math.min(count, PLACES);
  for (let place = 0; place < places; place++) yield Math.floor(((place + 0.5) * count) / places);
}

/** Of each track of an MP4 or MOV. */
export function sampleTablesOf(file: Region): Region[] {
  return boxesOf(boxAt(file, "moov"), "trak").flatMap((track) => boxAt(track, "mdia", "minf", "stbl") ?? []);
}

/** A few frames of a track, by its tables. Frames lie side by side in chunks, and chunks alike in their count form runs. */
function* someFrames(table: Region): Generator<[start: number, size: number]> {
  const [sizeBox, runBox, wide] = ["stsz", "stsc", "co64"].map((type) => boxAt(table, type));
  const chunkBox = wide ?? boxAt(table, "stco");
  if (!sizeBox || !runBox || !chunkBox) return;
  const [sizes, runs] = [sizeBox, runBox].map((box) => box.bytes(0, box.length)) as [Buffer, Buffer];
  const [commonSize, frames, runCount] = [sizeBox.big(4, 4), sizeBox.big(8, 4), runBox.big(4, 4)];
  if ((commonSize === 0 && sizes.length < 12 + 4 * frames) || runs.length < 8 + 12 * runCount || runCount === 0) return;
  const sizeOf = (frame: number): number => commonSize || sizes.readUInt32BE(12 + 4 * frame);
  const firstChunk = (run: number): number => (run < runCount ? runs.readUInt32BE(8 + 12 * run) - 1 : Infinity);
  const perChunk = (run: number): number => Math.max(1, runs.readUInt32BE(12 + 12 * run));
  const framesIn = (run: number): number => (firstChunk(run + 1) - firstChunk(run)) * perChunk(run);
  let [run, before] = [0, 0];
  for (const frame of spreadOver(Math.min(frames, table.length))) {
    while (frame >= before + framesIn(run)) before += framesIn(run++);
    const chunk = firstChunk(run) + Math.floor((frame - before) / perChunk(run));
    let start = wide ? wide.big(8 + 8 * chunk, 8) : chunkBox.big(8 + 4 * chunk, 4);
    for (let other = frame - ((frame - before) % perChunk(run)); other < frame; other++) start += sizeOf(other);
    yield [start, sizeOf(frame)];
  }
}

/** Whether its frames are H.264 or HEVC, in parts that each start with four bytes of length. */
function statesLengths(table: Region): boolean {
  const [type = "", entry] = [...boxes(boxAt(table, "stsd")?.part(8))][0] ?? [];
  if (!entry || !/^(avc[13]|hvc1|hev1|dvh[1e])$/.test(type)) return false;
  const isAvc = type.startsWith("avc");
  const settings = boxAt(entry.part(78), isAvc ? "avcC" : "hvcC");
  return settings !== undefined && (settings.big(isAvc ? 4 : 21, 1) & 3) === 3;
}

/** What phones and cameras write says where each frame lies, and how it must start. `undefined` for other videos. */
function lacksListedFrames(source: ByteSource): boolean | undefined {
  try {
    const file = Region.of(source);
    const frames = sampleTablesOf(file)
      .filter(statesLengths)
      .flatMap((table) => [...someFrames(table)])
      .filter(([, size]) => size > 4);
    if (frames.length === 0 || boxAt(file, "moof")) return undefined;
    return frames.some(([start, size]) => {
      const length = file.big(start, 4);
      return length === 0 || length + 4 > size;
    });
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

/** Zeros, or the ones of flash memory that was never written. */
function isBlank(source: ByteSource, start: number, length: number): boolean {
  const bytes = source.read(start, length);
  return bytes.length === length && [0, 0xff].some((value) => bytes.every((byte) => byte === value));
}

/** Black is all zeros in these. */
const UNCOMPRESSED = /^(rawvideo|v[234]\d\d|r[12]\d[0k]|[ay]\d\dp|yuv4|avrp|ayuv)$/;
/** This many times the usual time between two frames is a gap. */
const GAP = 4;
/** Seconds by which the last frame may come before the stated end, as sound can go on. */
const EARLY_END = 2;

/** Silence and padding are blank too. A hole also takes the start of a frame, or the frames of some time. */
async function losesFrames(source: ByteSource, blanks: number[], input: Input, video: Probed): Promise<boolean> {
  const packets = await listPackets(input, video.stream, source.size);
  // Frames are not stored in the order in which they are shown.
  const times = packets.map(({ time }) => time).sort((a, b) => a - b);
  const steps = times.slice(1).map((time, index) => time - (times[index] ?? 0));
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1] ?? 0;
  const missing = video.seconds - ((times.at(-1) ?? 0) - (times[0] ?? 0) + usual);
  // AVI counts its frames in place of times, so those that are lost make it shorter than it says.
  const isCounted = video.listing.streams?.some(({ index, nb_frames }) => index === video.stream && nb_frames);
  if (isCounted && usual > 0 && missing > GAP * usual) return true;
  return blanks.some((blank) => {
    const last = packets.findLastIndex(({ start }) => start <= blank);
    const [before, after] = [packets[last], packets[last + 1]];
    if ([before, after].some((packet) => packet && packet.size >= 32 && isBlank(source, packet.start, 32))) return true;
    if (!before) return false;
    if (!after) return missing > EARLY_END;
    return usual > 0 && (steps[last] ?? 0) > GAP * usual;
  });
}

/** Whether frames are missing inside a video. One with no blank stretch costs a few small reads. */
export async function hasHole(source: ByteSource, input: Input, video: Probed): Promise<boolean> {
  const listed = lacksListedFrames(source);
  if (listed !== undefined) return listed;
  const streams = video.listing.streams ?? [];
  if (streams.some(({ codec_name = "" }) => UNCOMPRESSED.test(codec_name))) return false;
  const blanks = [...spreadOver(Math.floor(source.size / PLACE_BYTES))]
    .map((place) => place * PLACE_BYTES)
    .filter((start) => isBlank(source, start, PLACE_BYTES));
  return blanks.length > 0 && losesFrames(source, blanks, input, video);
}
