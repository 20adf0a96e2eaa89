import { sum } from "../../model/collections.js";
import { BLOCK_SIDE } from "./blocks.js";
import type { Plane } from "./planes.js";

/** The brightness of a video's frame, in whole levels. */
export type Frame = Pick<Plane, "width" | "height"> & { values: Uint8Array };

/** A step of more levels than this is a part of the scene, and counts no more. */
const HIGHEST_STEP = 4;
/** Edges that stand out by less than this share of the usual step can be chance. */
const FAINTEST_EDGES = 0.02;

/** For each place in a block, by what share the steps into it exceed the usual. The median passes over lines in the scene. */
function excessByPlace(steps: Float64Array): number[] {
  const blocks = Array.from({ length: Math.floor(steps.length / BLOCK_SIDE) - 1 }, (_, block) => {
    const own = steps.subarray((block + 1) * BLOCK_SIDE, (block + 2) * BLOCK_SIDE);
    const usual = sum(own, (step) => step) / BLOCK_SIDE;
    return own.map((step) => (usual === 0 ? 0 : step / usual - 1));
  });
  return Array.from(
    { length: BLOCK_SIDE },
    (_, place) => blocks.map((block) => block[place] ?? 0).sort((a, b) => a - b)[blocks.length >> 1] ?? 0,
  );
}

/** How the edges of a codec's blocks show in frames of one size, across and down. */
function edgesIn(frames: readonly Frame[]): number[] {
  const { width = 0, height = 0 } = frames[0] ?? {};
  const [across, down] = [new Float64Array(width), new Float64Array(height)];
  for (const { values } of frames) {
    for (let y = 1; y < height; y++) {
      for (let x = 1, at = y * width + 1; x < width; x++, at++) {
        const value = values[at] ?? 0;
        across[x] = (across[x] ?? 0) + Math.min(HIGHEST_STEP, Math.abs(value - (values[at - 1] ?? 0)));
        down[y] = (down[y] ?? 0) + Math.min(HIGHEST_STEP, Math.abs(value - (values[at - width] ?? 0)));
      }
    }
  }
  return [...excessByPlace(across), ...excessByPlace(down)];
}

/** The share of the block edges in `own` that `other` shows too, or `undefined` if there are none to speak of. */
export function shareOfEdges(own: readonly Frame[], other: readonly Frame[]): number | undefined {
  const [edges, others] = [edgesIn(own), edgesIn(other)];
  const squares = sum(edges, (edge) => edge ** 2);
  if (squares < edges.length * FAINTEST_EDGES ** 2) return undefined;
  return sum(edges.entries(), ([at, edge]) => edge * (others[at] ?? 0)) / squares;
}
