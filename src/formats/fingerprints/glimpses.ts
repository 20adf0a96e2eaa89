import { sum } from "../../model/collections.js";
import type { VideoFingerprint } from "./fingerprint.js";

// A glimpse is a second and a half of footage, at 4×4 bytes a frame.
export const GLIMPSE_RATE = 8;
export const GLIMPSE_FRAMES = 12;
/** Where in a video the glimpses are taken. */
export const GLIMPSE_PLACES = [0.15, 0.5, 0.9];

const SIDE = 4;
const FRAME_BYTES = SIDE * SIDE;
/** Black, with the noise that compression leaves in it. */
export const BLACK = 6;
/** How many standard deviations reach from the middle of an evenly lit frame to near its edge. */
const REACH = 1.6;

/** Copies that differ more in length may have no moment in common in their glimpses. */
const MOST_SHIFT = (GLIMPSE_FRAMES - 2) / GLIMPSE_RATE;
/** Levels by which the frames of a copy may be off on average. They are up to a sixteenth of a second apart. */
const MOST_DISTANCE = 12;

/** The edges of `SIDE` equal bands around where the light is. */
function bandsOf(light: Float64Array): number[] {
  let [total, first, second] = [0, 0, 0];
  for (const [at, amount] of light.entries()) {
    total += amount;
    first += amount * (at + 0.5);
    second += amount * (at + 0.5) ** 2;
  }
  const middle = total > 0 ? first / total : 0;
  const reach = total > 0 ? REACH * Math.sqrt(Math.max(0, second / total - middle ** 2)) : 0;
  return Array.from({ length: SIDE + 1 }, (_, edge) => Math.round(middle + reach * ((2 * edge) / SIDE - 1)));
}

/** Reduces a grey frame to its cells. They are laid over its lit part only, so black bars change nothing. */
export function reduceFrame(frame: Uint8Array, side: number): Uint8Array {
  const [columns, rows] = [new Float64Array(side), new Float64Array(side)];
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const light = Math.max(0, (frame[y * side + x] ?? 0) - BLACK);
      columns[x] = (columns[x] ?? 0) + light;
      rows[y] = (rows[y] ?? 0) + light;
    }
  }
  const [across, down] = [bandsOf(columns), bandsOf(rows)];
  return Uint8Array.from({ length: FRAME_BYTES }, (_, cell) => {
    const [left = 0, right = 0] = across.slice(cell % SIDE);
    const [top = 0, bottom = 0] = down.slice(Math.floor(cell / SIDE));
    let total = 0;
    for (let y = Math.max(0, top); y < Math.min(side, bottom); y++) {
      for (let x = Math.max(0, left); x < Math.min(side, right); x++) total += frame[y * side + x] ?? 0;
    }
    return Math.round(total / Math.max(1, (right - left) * (bottom - top)));
  });
}

/** A video as the shortlist sees it. */
export interface Preview {
  seconds: number;
  glimpses: Uint8Array[];
  /** For each glimpse, the lowest and then the highest value of each cell. */
  bounds: Uint8Array[];
}

export function previewOf({ seconds, glimpses }: VideoFingerprint): Preview {
  const frames = glimpses.map((text) => Buffer.from(text, "base64"));
  const bounds = frames.map((glimpse) => {
    const extremes = new Uint8Array(2 * FRAME_BYTES).fill(255, 0, FRAME_BYTES);
    for (const [at, value] of glimpse.entries()) {
      const cell = at % FRAME_BYTES;
      extremes[cell] = Math.min(extremes[cell] ?? 0, value);
      extremes[FRAME_BYTES + cell] = Math.max(extremes[FRAME_BYTES + cell] ?? 0, value);
    }
    return extremes;
  });
  return { seconds, glimpses: frames, bounds };
}

/** No two frames of the glimpses are closer than their bounds are, which rules out most pairs cheaply. */
function gapBetween(a: Uint8Array, b: Uint8Array): number {
  let total = 0;
  for (let low = 0, high = FRAME_BYTES; low < FRAME_BYTES; low++, high++) {
    total += Math.max(0, (a[low] ?? 0) - (b[high] ?? 0), (b[low] ?? 0) - (a[high] ?? 0));
  }
  return total / FRAME_BYTES;
}

function closestFrames(a: Uint8Array, b: Uint8Array): number {
  let least = Infinity;
  for (let one = 0; one < a.length; one += FRAME_BYTES) {
    for (let other = 0; other < b.length; other += FRAME_BYTES) {
      let total = 0;
      for (let cell = 0; cell < FRAME_BYTES; cell++) total += Math.abs((a[one + cell] ?? 0) - (b[other + cell] ?? 0));
      least = Math.min(least, total);
    }
  }
  return least / FRAME_BYTES;
}

const NOTHING = new Uint8Array();

/** How alike two videos look, or `Infinity` if they are no copies. One glimpse may miss, as a seek is not always exact. */
export function previewDistance(a: Preview, b: Preview, slack: number): number {
  const limit = MOST_DISTANCE * slack;
  if (Math.abs(a.seconds - b.seconds) > MOST_SHIFT)
    return limit + sum(a.bounds.entries(), ([place, bounds]) => gapBetween(bounds, b.bounds[place] ?? NOTHING));
  let [misses, total] = [0, 0];
  for (let place = 0; place < GLIMPSE_PLACES.length; place++) {
    const isFar = gapBetween(a.bounds[place] ?? NOTHING, b.bounds[place] ?? NOTHING) > limit;
    const distance = isFar ? Infinity : closestFrames(a.glimpses[place] ?? NOTHING, b.glimpses[place] ?? NOTHING);
    if (distance > limit && ++misses > 1) return Infinity;
    total += Math.min(distance, limit);
  }
  return total / GLIMPSE_PLACES.length;
}
