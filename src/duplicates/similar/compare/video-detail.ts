import { decodeFrames, eachRecord, type Input } from "../../../formats/decoders/ffmpeg.js";
import {
  BLOCK_SIDE,
  blockStarts,
  differenceOf,
  hasFinerPatterns,
  LEAST_STRENGTH,
  patternsOf,
  strengthAdvantage,
} from "../../../formats/fingerprints/blocks.js";
import type { Box, Likeness, VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import { spread } from "../../../formats/fingerprints/planes.js";
import { sum } from "../../../model/collections.js";
import { leadBy, leadBySize, type Leads } from "./difference.js";

/** A video, with the part of its frames and the time in it that the other one shows too. */
export interface Footage {
  input: Input;
  fingerprint: VideoFingerprint;
  size: number;
  part: Box;
  /** Seconds before the first moment that both have. */
  start: number;
}

const PLACES = [0.25, 0.7];
/** Seconds of the slower video at each place, and those by which the other may be early or late. */
const [LENGTH, MARGIN] = [0.5, 0.25];
const MOST_PAIRS = 6;
const MOST_BLOCKS = 1200;
/** Of a larger frame, the middle is looked at. */
const MOST_SIDE = 960;

interface Size {
  width: number;
  height: number;
}

const sizeOf = ({ fingerprint, part }: Footage): Size => ({
  width: Math.round(fingerprint.width * part.width),
  height: Math.round(fingerprint.height * part.height),
});

function middleOf({ width, height }: Size): Size & { left: number; top: number } {
  const inBlocks = (length: number): number => Math.floor(length / BLOCK_SIDE) * BLOCK_SIDE;
  const [across, down] = [inBlocks(Math.min(width, MOST_SIDE)), inBlocks(Math.min(height, MOST_SIDE))];
  return { width: across, height: down, left: inBlocks((width - across) / 2), top: inBlocks((height - down) / 2) };
}

/** The brightness of each frame of some time, brought to `size`. */
async function framesOf(video: Footage, size: Size, from: number, seconds: number): Promise<Buffer[]> {
  const { input, fingerprint, part, start } = video;
  const { width, height, left, top } = middleOf(size);
  const filters = [
    `crop=round(iw*${part.width}):round(ih*${part.height}):exact=1`,
    `scale=${size.width}:${size.height}:flags=lanczos+accurate_rnd:out_range=tv`,
    "format=yuv420p",
    "extractplanes=y",
    `crop=${width}:${height}:${left}:${top}`,
  ];
  const count = Math.ceil(seconds * Math.min(fingerprint.frameRate, 120));
  const order = { stream: fingerprint.stream, from: start + from, count, filters, bytes: width * height };
  const frames: Buffer[] = [];
  await eachRecord(decodeFrames(input, { ...order, isAsStored: true }), (frame) => frames.push(frame));
  return frames;
}

/** In levels, from a share of the pixels. */
function distance(a: Buffer, b: Buffer): number {
  let [total, count] = [0, 0];
  for (let at = 0; at < a.length; at += 13, count++) total += Math.abs((a[at] ?? 0) - (b[at] ?? 0));
  return total / count;
}

/** Frames that differ by less than this share of the usual change are one frame, shown twice. */
const REPEAT = 0.25;
/** Levels by which footage must change for that to show. */
const LEAST_CHANGE = 0.5;

/** The share of frames that are new. If little moves, all count. */
function freshShare(frames: readonly Buffer[]): number {
  const changes = frames.slice(1).map((frame, at) => distance(frame, frames[at] ?? frame));
  const usual = changes.toSorted((a, b) => a - b)[Math.floor(changes.length * 0.8)] ?? 0;
  return usual < LEAST_CHANGE ? 1 : changes.filter((change) => change > REPEAT * usual).length / changes.length;
}

const joined = (parts: Float32Array[]): Float32Array => {
  const all = new Float32Array(sum(parts, ({ length }) => length));
  for (const [index, part] of parts.entries()) all.set(part, index * part.length);
  return all;
};

/** Sizes and frame rates that are closer than this factor are equal. */
const SLACK = 1.1;
/** Frames that are closer than this many levels differ only by rounding, which is noise and no detail. */
const ROUNDED = 0.5;

function leadOfPatterns(a: Float32Array, b: Float32Array, scale: number, sizes: [number, number]): Leads {
  const difference = spread(differenceOf(a, b), 0);
  if (difference === 0) return {};
  const strength = strengthAdvantage(a, b);
  const isClear = difference > ROUNDED && Math.abs(strength) > LEAST_STRENGTH;
  if (scale < SLACK && scale > 1 / SLACK) return isClear ? leadBy("detail", strength) : leadBySize(...sizes);
  const larger = Math.sign(scale - 1);
  // Shrinking can strengthen coarse patterns too, so they count only if the larger video has no finer ones.
  const hasMore = larger > 0 ? hasFinerPatterns(a, b, scale ** -0.5) : hasFinerPatterns(b, a, scale ** 0.5);
  const isEnlarged = !hasMore && larger * strength < 0;
  return isEnlarged ? leadBy("size", -larger) : leadBy("detail", larger);
}

/** Which of two similar videos is the better one, by the same few frames of each. The first has the lower frame rate. */
export async function leadOfVideos(slow: Footage, fast: Footage): Promise<Omit<Likeness, "difference">> {
  const [one, other] = [sizeOf(slow), sizeOf(fast)];
  const scale = (one.width * one.height) / (other.width * other.height);
  const size = scale >= 1 ? one : other;
  const middle = middleOf(size);
  const starts = blockStarts(middle, MOST_BLOCKS);
  if (starts.length === 0) return {};
  const patterns = (frame: Buffer): Float32Array => patternsOf({ ...middle, values: new Float32Array(frame) }, starts);
  const seconds = Math.min(...[slow, fast].map(({ fingerprint, start }) => fingerprint.seconds - start));
  const [ofSlow, ofFast, shares]: [Float32Array[], Float32Array[], number[]] = [[], [], []];
  for (const place of PLACES) {
    const from = Math.max(0, seconds - LENGTH) * place;
    const samples = await framesOf(slow, size, from, LENGTH);
    const frames = await framesOf(fast, size, from - MARGIN, LENGTH + 2 * MARGIN);
    shares.push(freshShare(frames));
    for (const sample of samples.filter((_, at) => at % Math.ceil(samples.length / MOST_PAIRS) === 0)) {
      const distances = frames.map((frame) => distance(sample, frame));
      const match = frames[distances.indexOf(Math.min(...distances))];
      if (!match) continue;
      ofSlow.push(patterns(sample));
      ofFast.push(patterns(match));
    }
  }
  const repeats = fast.fingerprint.frameRate * Math.max(...shares) < SLACK * slow.fingerprint.frameRate;
  return {
    ...leadOfPatterns(joined(ofSlow), joined(ofFast), scale, [slow.size, fast.size]),
    ...(repeats && Math.max(...shares) < 1 && { repeatsFrames: true }),
  };
}
