import type { Pixels } from "../decoders/pictures.js";
import type { PictureFingerprint } from "./fingerprint.js";
import { mean, planesOf, turnedIndex, windowMeans } from "./planes.js";

// A thumbnail is 16×16 bytes of brightness, whatever the picture's shape, and then its two mean colour differences.
const SIDE = 16;
const CELLS = SIDE * SIDE;
const COARSE_SIDE = 4;

/** How far a copy's thumbnail may be off, in levels: in one cell, on average, and in a sixteenth of the picture. */
const MOST_IN_A_CELL = 32;
const MOST_ON_AVERAGE = 5;
export const POINT_TOLERANCE = 6;
export const POINT_DIMENSIONS = COARSE_SIDE * COARSE_SIDE + 2;

const TURNS = [0, 1, 2, 3];
const TURNED = TURNS.map((turns) => Uint8Array.from({ length: CELLS }, (_, at) => turnedIndex(at, SIDE, SIDE, turns)));
/** The four sets of four coarse cells that change places when the picture is turned. */
const ORBITS = [0, 1, 2, 5].map((at) => TURNS.map((turns) => turnedIndex(at, COARSE_SIDE, COARSE_SIDE, turns)));

/** Takes a square whose side is a multiple of 16. */
export function thumbnailOf(pixels: Pixels): Buffer {
  const [luma, blue, red] = planesOf(pixels, pixels.width / SIDE);
  return Buffer.from(Uint8ClampedArray.from([...luma.values, mean(blue.values), mean(red.values)]).buffer);
}

/** Coordinates for the search for near pictures. Turning a picture leaves them the same, and saving it again nearly so. */
export function pointOf(thumbnail: Uint8Array): number[] {
  const luma = { width: SIDE, height: SIDE, values: new Float32Array(thumbnail.subarray(0, CELLS)) };
  const { values } = windowMeans(luma, SIDE / COARSE_SIDE, SIDE / COARSE_SIDE);
  const point = [thumbnail[CELLS] ?? 0, thumbnail[CELLS + 1] ?? 0];
  for (const orbit of ORBITS) point.push(...orbit.map((at) => values[at] ?? 0).sort((a, b) => a - b));
  return point;
}

/** The mean difference of `a` and the turned `b`, or `Infinity` if they are further apart than copies are. */
export function thumbnailDistance(a: Uint8Array, b: Uint8Array, turns: number, slack: number): number {
  const turned = TURNED[turns] ?? [];
  let total = 0;
  for (let at = 0; at < CELLS; at++) {
    const difference = Math.abs((a[at] ?? 0) - (b[turned[at] ?? 0] ?? 0));
    total += difference;
    if (difference > MOST_IN_A_CELL * slack || total > MOST_ON_AVERAGE * CELLS * slack) return Infinity;
  }
  return total / CELLS;
}

/** A picture as the shortlist sees it. */
export interface Sketch extends Pick<PictureFingerprint, "width" | "height"> {
  thumbnails: Uint8Array[];
}

export function sketchOf({ width, height, thumbnails }: PictureFingerprint): Sketch {
  return { width, height, thumbnails: thumbnails.map((text) => Buffer.from(text, "base64")) };
}

/** Resizing rounds each side to a pixel, and some programs round further. */
function hasSameShape(a: Sketch, b: Sketch, turns: number): boolean {
  const shape = turns % 2 === 0 ? b.width / b.height : b.height / b.width;
  const rounding = 1.5 / Math.min(a.width, a.height, b.width, b.height);
  return Math.abs(a.width / a.height / shape - 1) <= 0.005 + rounding;
}

/** The quarter turns of `b` under which it may be a copy of `a`, the likeliest first. */
export function likelyTurns(a: Sketch, b: Sketch, slack: number): { turns: number; distance: number }[] {
  const likely: { turns: number; distance: number }[] = [];
  for (const turns of TURNS) {
    if (!hasSameShape(a, b, turns)) continue;
    let distance = Infinity;
    for (const one of a.thumbnails) {
      for (const other of b.thumbnails) distance = Math.min(distance, thumbnailDistance(one, other, turns, slack));
    }
    if (distance < Infinity) likely.push({ turns, distance });
  }
  return likely.sort((one, other) => one.distance - other.distance);
}
