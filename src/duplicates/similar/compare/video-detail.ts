import { decodeFrames, eachRecord, type Input } from "../../../formats/decoders/ffmpeg.js";
import { type Frame, shareOfEdges } from "../../../formats/fingerprints/block-edges.js";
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
import { leadBy, leadBySize } from "./difference.js";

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

/** The same few frames of two videos, at one size. */
interface Sample {
  frames: [slow: Frame[], fast: Frame[]];
  /** The share of the faster one's frames that are new. */
  fresh: number;
}

async function sampleOf(slow: Footage, fast: Footage, size: Size): Promise<Sample> {
  const { width, height } = middleOf(size);
  const frameOf = (values: Buffer): Frame => ({ width, height, values });
  const seconds = Math.min(...[slow, fast].map(({ fingerprint, start }) => fingerprint.seconds - start));
  const [ofSlow, ofFast, shares]: [Frame[], Frame[], number[]] = [[], [], []];
  for (const place of PLACES) {
    const from = Math.max(0, seconds - LENGTH) * place;
    const samples = await framesOf(slow, size, from, LENGTH);
    const frames = await framesOf(fast, size, from - MARGIN, LENGTH + 2 * MARGIN);
    shares.push(freshShare(frames));
    for (const sample of samples.filter((_, at) => at % Math.ceil(samples.length / MOST_PAIRS) === 0)) {
      const distances = frames.map((frame) => distance(sample, frame));
      const match = frames[distances.indexOf(Math.min(...distances))];
      if (!match) continue;
      ofSlow.push(frameOf(sample));
      ofFast.push(frameOf(match));
    }
  }
  return { frames: [ofSlow, ofFast], fresh: Math.max(...shares) };
}

const patternsIn = (frames: readonly Frame[]): Float32Array =>
  joined(
    frames.map((frame) =>
      patternsOf({ ...frame, values: new Float32Array(frame.values) }, blockStarts(frame, MOST_BLOCKS)),
    ),
  );

const hasBlocks = (size: Size): boolean => blockStarts(middleOf(size), 1).length > 0;

/** Being scaled twice leaves a copy about half of its source's block edges. A video with next to none may be the source. */
const EDGES = { inherited: 0.4, none: 0.1 };

/** From here on, most of the difference is what the larger video has lost. */
const MOSTLY_LOST = 0.5;

/**
 * Whether the larger video is the copy, as the smaller is the stronger by `lead`. A hasty codec's blocks make a shrunk
 * copy look stronger too, but then the larger video does not have those blocks.
 */
function isEnlarged(lead: number, sharedEdges: number | undefined): boolean {
  if (sharedEdges === undefined) return lead > MOSTLY_LOST;
  return sharedEdges > EDGES.inherited || (sharedEdges > EDGES.none && lead > MOSTLY_LOST);
}

/** The share of the smaller video's block edges that the larger shows too. */
async function edgesShared(slow: Footage, fast: Footage, scale: number): Promise<number | undefined> {
  const [isSlowSmaller, factor] = [scale < 1, Math.sqrt(Math.max(scale, 1 / scale))];
  const size = sizeOf(isSlowSmaller ? slow : fast);
  // At a whole factor, the larger one's own blocks end in the same places.
  if (Math.abs(factor - Math.round(factor)) < 0.05 || !hasBlocks(size)) return undefined;
  const [ofSlow, ofFast] = (await sampleOf(slow, fast, size)).frames;
  return isSlowSmaller ? shareOfEdges(ofSlow, ofFast) : shareOfEdges(ofFast, ofSlow);
}

type Verdict = Omit<Likeness, "difference">;

/** `scale` is how many times the pixels of `fast` there are in `slow`. */
async function leadOfFrames(slow: Footage, fast: Footage, scale: number, { frames }: Sample): Promise<Verdict> {
  const [a, b] = [patternsIn(frames[0]), patternsIn(frames[1])];
  const difference = spread(differenceOf(a, b), 0);
  if (difference === 0) return {};
  const strength = strengthAdvantage(a, b);
  const isClear = difference > ROUNDED && Math.abs(strength) > LEAST_STRENGTH;
  if (scale < SLACK && scale > 1 / SLACK)
    return isClear ? leadBy("detail", strength) : leadBySize(slow.size, fast.size);
  const larger = Math.sign(scale - 1);
  // Shrinking can strengthen coarse patterns too, so they count only if the larger video has no finer ones.
  const hasMore = larger > 0 ? hasFinerPatterns(a, b, scale ** -0.5) : hasFinerPatterns(b, a, scale ** 0.5);
  if (hasMore || larger * strength >= 0) return leadBy("detail", larger);
  return isEnlarged(Math.abs(strength), await edgesShared(slow, fast, scale))
    ? leadBy("size", -larger)
    : { ...leadBy("detail", larger), mayBeEnlarged: true };
}

/** Which of two similar videos is the better one, by the same few frames of each. The first has the lower frame rate. */
export async function leadOfVideos(slow: Footage, fast: Footage): Promise<Verdict> {
  const [one, other] = [sizeOf(slow), sizeOf(fast)];
  const scale = (one.width * one.height) / (other.width * other.height);
  const size = scale >= 1 ? one : other;
  if (!hasBlocks(size)) return {};
  const sample = await sampleOf(slow, fast, size);
  const repeats = fast.fingerprint.frameRate * sample.fresh < SLACK * slow.fingerprint.frameRate;
  return {
    ...(await leadOfFrames(slow, fast, scale, sample)),
    ...(repeats && sample.fresh < 1 && { repeatsFrames: true }),
  };
}
