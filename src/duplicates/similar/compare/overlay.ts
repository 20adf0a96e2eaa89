import { applyProfile, type Cutout, type Picture } from "../../../formats/decoders/pictures.js";
import { BLOCK_SIDE, blockStarts, differenceOf, patternsOf } from "../../../formats/fingerprints/blocks.js";
import { type Axis, enlarge, LANCZOS, NEAREST, REACH } from "../../../formats/fingerprints/enlarge.js";
import { lumaOf, type Plane, spread } from "../../../formats/fingerprints/planes.js";

const MOST_BLOCKS = 3000;
/** Of a larger picture, the middle is looked at. */
const MOST_SIDE = 1600;
/** Blocks that are moved by this many pixels across and down lie on no codec's grid. */
const OFF_GRID = 3;

/** The patterns of some blocks of a picture, and of the same places in another one that was brought to its size. */
export interface Blocks {
  own: Float32Array;
  other: Float32Array;
}

export interface Overlay {
  onGrid: Blocks;
  offGrid: Blocks;
  /** The root of the mean square difference, in levels. */
  distance: number;
}

/** The part to look at, on the grid of its blocks. That starts at the corner which is stored first. */
function partOf({ width, height, metadata: { orientation = 1 } }: Picture): Cutout["part"] {
  const span = (length: number, isReversed: boolean): [number, number] => {
    const blocks = Math.floor(length / BLOCK_SIDE);
    const taken = Math.min(blocks, MOST_SIDE / BLOCK_SIDE);
    return [((blocks - taken) >> 1) * BLOCK_SIDE + (isReversed ? length % BLOCK_SIDE : 0), taken * BLOCK_SIDE];
  };
  const [left, across] = span(width, [2, 3, 6, 7].includes(orientation));
  const [top, down] = span(height, [3, 4, 7, 8].includes(orientation));
  return { left, top, width: across, height: down };
}

/** Which pixels of a side that is `from` long are needed for some of one that is `to` long. */
function axisFor(start: number, count: number, from: number, to: number): Axis & { start: number; length: number } {
  const step = from / to;
  const first = (start + 0.5) * step - 0.5;
  const [low, high] = [Math.max(0, Math.floor(first) - REACH), Math.min(from, Math.ceil(first + count * step) + REACH)];
  return { count, step, first: first - low, start: low, length: high - low };
}

/** The brightness of `other` in a part of `base`, in each way in which a program may have made the one of the other. */
async function versionsOf(other: Picture, turns: number, base: Picture, part: Cutout["part"]): Promise<Plane[]> {
  const [width, height] = turns % 2 === 0 ? [other.width, other.height] : [other.height, other.width];
  if (width >= base.width && height >= base.height) {
    const pixels = await other.cutOut({ width: base.width, height: base.height, part, turns });
    const mayBeConverted = other.profile !== undefined && base.profile?.equals(other.profile) !== true;
    return (mayBeConverted ? [pixels, await applyProfile(pixels, other.profile)] : [pixels]).map(lumaOf);
  }
  const across = axisFor(part.left, part.width, width, base.width);
  const down = axisFor(part.top, part.height, height, base.height);
  const needed = { left: across.start, top: down.start, width: across.length, height: down.length };
  const small = lumaOf(await other.cutOut({ width, height, part: needed, turns }));
  return [LANCZOS, NEAREST].map((kernel) => enlarge(small, across, down, kernel));
}

/** Lays `other`, after so many quarter turns, over `base`. */
export async function overlay(base: Picture, other: Picture, turns: number): Promise<Overlay> {
  const part = partOf(base);
  const [on, off] = [blockStarts(part, MOST_BLOCKS), blockStarts(part, MOST_BLOCKS, OFF_GRID)];
  const luma = lumaOf(await base.cutOut({ width: base.width, height: base.height, part }));
  const own = patternsOf(luma, on);
  const { plane, patterns, distance } = (await versionsOf(other, turns, base, part))
    .map((plane) => {
      const patterns = patternsOf(plane, on);
      return { plane, patterns, distance: spread(differenceOf(own, patterns), 0) };
    })
    .reduce((best, each) => (each.distance < best.distance ? each : best));
  return {
    onGrid: { own, other: patterns },
    offGrid: { own: patternsOf(luma, off), other: patternsOf(plane, off) },
    distance,
  };
}
