import { segments } from "../media/jpeg.js";
import { Damage, Region } from "../media/region.js";
import { BLOCK_PATTERNS, BLOCK_SIDE } from "./blocks.js";

const QUANTIZATION_TABLES = 0xdb;
/** The sum of the brightness table in the JPEG standard, which quality 50 stands for. */
const STANDARD_TABLE_SUM = 3688;

/** A table is stored along the diagonals of its block, up and down in turn. */
const ZIGZAG = Array.from({ length: BLOCK_PATTERNS }, (_, at) => at).sort((a, b) => {
  const diagonal = (at: number): number => Math.floor(at / BLOCK_SIDE) + (at % BLOCK_SIDE);
  return diagonal(a) - diagonal(b) || (diagonal(a) % 2 === 1 ? a - b : b - a);
});

/** The step to which a JPEG has rounded each pattern of its brightness, row by row. */
export function jpegSteps(bytes: Buffer): number[] | undefined {
  try {
    for (const [marker, body] of segments(Region.of(bytes))) {
      if (marker !== QUANTIZATION_TABLES) continue;
      const size = 1 + (body.big(0, 1) >> 4);
      return ZIGZAG.map((_, pattern) => body.big(1 + size * ZIGZAG.indexOf(pattern), size));
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
  return undefined;
}

/** The setting that would give these steps. */
export function jpegQuality(steps: readonly number[]): number {
  const percent = (100 * steps.reduce((sum, step) => sum + step, 0)) / STANDARD_TABLE_SUM;
  return Math.round(percent <= 100 ? 100 - percent / 2 : 5000 / percent);
}
