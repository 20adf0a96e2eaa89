import { localContrast, range } from "../../../formats/fingerprints/planes.js";

/** What encoding again does to one cell: so many levels, and a share of the contrast around it. */
const BRIGHTNESS = { floor: 14, share: 0.3 };
const COLOUR = { floor: 14, share: 0.15 };
/** What it does to the whole frame, on average. */
const MEAN_BRIGHTNESS = { floor: 2, share: 0.06 };
const MEAN_COLOUR = { floor: 2.5, share: 0.03 };
/** With less between its lightest and its darkest cell, a frame shows nothing. */
const LEAST_CONTRAST = 12;

/** A frame in three planes of one size, with what each of its cells may be off by. */
export interface Sample {
  frame: Uint8Array;
  /** One over the allowance of each cell. */
  weights: Float32Array;
  meanAllowances: [brightness: number, colour: number];
  isBlank: boolean;
}

export function sampleOf(frame: Uint8Array, width: number, height: number): Sample {
  const cells = width * height;
  const luma = { width, height, values: new Float32Array(frame.subarray(0, cells)) };
  const contrast = localContrast(luma);
  const weights = new Float32Array(3 * cells);
  let total = 0;
  for (let at = 0; at < cells; at++) {
    const busyness = contrast[at] ?? 0;
    weights[at] = 1 / (BRIGHTNESS.floor + BRIGHTNESS.share * busyness);
    weights[cells + at] = weights[2 * cells + at] = 1 / (COLOUR.floor + COLOUR.share * busyness);
    total += busyness;
  }
  const allow = ({ floor, share }: typeof COLOUR): number => floor + (share * total) / cells;
  return {
    frame,
    weights,
    meanAllowances: [allow(MEAN_BRIGHTNESS), allow(MEAN_COLOUR)],
    isBlank: range(luma.values) < LEAST_CONTRAST,
  };
}

/**
 * How far a sample lies outside two frames that follow each other, by its worst cell or its mean, in allowances.
 * Another frame rate may have dropped or blended the very frame, and then it lies between its neighbours.
 * It gives `Infinity` as soon as it is past `limit`.
 */
export function frameDifference(sample: Sample, before: Uint8Array, after: Uint8Array, limit: number): number {
  const { frame, weights, meanAllowances } = sample;
  const cells = frame.length / 3;
  let worst = 0;
  for (const [from, to, allowance] of [
    [0, cells, meanAllowances[0]],
    [cells, 3 * cells, meanAllowances[1]],
  ] as const) {
    let total = 0;
    for (let at = from; at < to; at++) {
      const value = frame[at] ?? 0;
      const one = value - (before[at] ?? 0);
      const other = value - (after[at] ?? 0);
      if (one * other <= 0) continue;
      const outside = one > 0 ? Math.min(one, other) : -Math.max(one, other);
      total += outside;
      const amount = outside * (weights[at] ?? 0);
      if (amount > worst && (worst = amount) > limit) return Infinity;
    }
    worst = Math.max(worst, total / (to - from) / allowance);
  }
  return worst > limit ? Infinity : worst;
}
