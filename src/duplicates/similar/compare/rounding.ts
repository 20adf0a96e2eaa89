import type { Picture } from "../../../formats/decoders/pictures.js";
import { BLOCK_PATTERNS, BLOCK_SIDE } from "../../../formats/fingerprints/blocks.js";
import { jpegSteps } from "../../../formats/fingerprints/jpeg-steps.js";
import { mean } from "../../../formats/fingerprints/planes.js";
import type { Blocks } from "./overlay.js";

/** Below this step, the rounding of pixels hides that of patterns. */
const LEAST_STEP = 3;
/** Fewer patterns prove nothing. */
const LEAST_COUNT = 150;
/** Levels by which the rounding of pixels and colours moves a pattern. */
const NOISE = 0.75;

/** A JPEG rounds each pattern to a step of its own. This is how another picture's patterns lie to those steps. */
export interface Rounding {
  meanStep: number;
  /** The share that would not round to the JPEG's value. It is next to none if the JPEG was made from the other. */
  missed: number;
  /**
   * How many lie at one step, for each that lies halfway between two. Fainter patterns are commoner in any picture,
   * so this is above 1 only if the other was made from the JPEG.
   */
  crowding: number;
}

/** `isFiltered` allows for the other being softer or sharper throughout. */
export function roundingOf(picture: Picture, { own, other }: Blocks, isFiltered: boolean): Rounding | undefined {
  const steps = picture.metadata.format === "jpeg" ? jpegSteps(picture.bytes) : undefined;
  if (!steps) return undefined;
  const isTransposed = (picture.metadata.orientation ?? 1) > 4;
  let [count, missed, atStep, halfway] = [0, 0, 0, 0];
  for (let pattern = 1; pattern < BLOCK_PATTERNS; pattern++) {
    const transposed = (pattern % BLOCK_SIDE) * BLOCK_SIDE + Math.floor(pattern / BLOCK_SIDE);
    const step = steps[isTransposed ? transposed : pattern] ?? 0;
    if (step < LEAST_STEP) continue;
    let [products, squares] = [0, 0];
    for (let at = pattern; at < own.length; at += BLOCK_PATTERNS) {
      if (Math.abs(own[at] ?? 0) < step / 2) continue;
      products += (own[at] ?? 0) * (other[at] ?? 0);
      squares += (own[at] ?? 0) ** 2;
    }
    if (products <= 0) continue;
    const gain = isFiltered ? products / squares : 1;
    for (let at = pattern; at < own.length; at += BLOCK_PATTERNS) {
      const [value, rival] = [own[at] ?? 0, (other[at] ?? 0) / gain];
      const fromStep = Math.abs(Math.abs(rival) / step - 1);
      if (fromStep < 0.2) atStep++;
      else if (Math.abs(fromStep - 0.5) < 0.1) halfway++;
      if (Math.abs(value) < step / 2) continue;
      count++;
      if (Math.abs(value - rival) > step / 2 + NOISE) missed++;
    }
  }
  return count < LEAST_COUNT
    ? undefined
    : { meanStep: mean(steps), missed: missed / count, crowding: atStep / (halfway + Math.sqrt(count)) };
}
