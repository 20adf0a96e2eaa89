import { mean, type Plane, spread } from "./planes.js";

/** Nearly every codec cuts a picture into blocks of this side, and rounds the strength of each pattern in them. */
export const BLOCK_SIDE = 8;
export const BLOCK_PATTERNS = BLOCK_SIDE * BLOCK_SIDE;

/** The discrete cosine transform, scaled as in JPEG. */
const COSINES = Float32Array.from({ length: BLOCK_PATTERNS }, (_, at) => {
  const [wave, place] = [Math.floor(at / BLOCK_SIDE), at % BLOCK_SIDE];
  return Math.cos(((2 * place + 1) * wave * Math.PI) / (2 * BLOCK_SIDE)) / (wave === 0 ? Math.sqrt(BLOCK_SIDE) : 2);
});

/** Transforms the rows of a block, and writes them as columns. Done twice, that transforms the block. */
function transformRows(from: Float32Array, start: number, stride: number, to: Float32Array, at: number): void {
  for (let row = 0; row < BLOCK_SIDE; row++) {
    for (let wave = 0; wave < BLOCK_SIDE; wave++) {
      let total = 0;
      for (let x = 0; x < BLOCK_SIDE; x++)
        total += (from[start + row * stride + x] ?? 0) * (COSINES[wave * BLOCK_SIDE + x] ?? 0);
      to[at + wave * BLOCK_SIDE + row] = total;
    }
  }
}

/** Where up to `most` blocks start in a plane, spread evenly over it. Their grid is moved by `offset` both ways. */
export function blockStarts({ width, height }: Pick<Plane, "width" | "height">, most: number, offset = 0): number[] {
  const across = Math.floor((width - offset) / BLOCK_SIDE);
  const all = across * Math.floor((height - offset) / BLOCK_SIDE);
  const count = Math.min(all, most);
  return Array.from({ length: count }, (_, index) => {
    const block = Math.floor((index * all) / count);
    return BLOCK_SIDE * (Math.floor(block / across) * width + (block % across)) + offset * (width + 1);
  });
}

/** The strength of each pattern in each of these blocks. The first of a block's patterns is its mean. */
export function patternsOf({ width, values }: Plane, starts: readonly number[]): Float32Array {
  const [patterns, half] = [new Float32Array(starts.length * BLOCK_PATTERNS), new Float32Array(BLOCK_PATTERNS)];
  for (const [block, start] of starts.entries()) {
    transformRows(values, start, width, half, 0);
    transformRows(half, 0, BLOCK_SIDE, patterns, block * BLOCK_PATTERNS);
  }
  return patterns;
}

/** A pattern this weak may be no more than the rounding of pixels to whole levels. */
const FAINT = 2;

/** How much detail there is, in bits a pattern. Faint texture counts for much, as a codec drops that first. */
function detailIn(patterns: Float32Array): number {
  let total = 0;
  for (let at = 0; at < patterns.length; at++)
    if (at % BLOCK_PATTERNS !== 0) total += Math.log2(1 + ((patterns[at] ?? 0) / FAINT) ** 2) / 2;
  return total / Math.max(1, patterns.length);
}

export const differenceOf = (a: Float32Array, b: Float32Array): Float32Array =>
  a.map((value, at) => (at % BLOCK_PATTERNS === 0 ? 0 : value - (b[at] ?? 0)));

/** How much more detail `a` has than `b`, as a share of their difference. A codec's noise counts as detail too. */
export function detailAdvantage(a: Float32Array, b: Float32Array): number {
  return (detailIn(a) - detailIn(b)) / Math.max(1e-6, detailIn(differenceOf(a, b)));
}

/** A codec's noise alone seldom makes fine patterns this many times as strong. */
const REAL_DETAIL = 1.7;

/** Whether `large` has patterns that are too fine for `small`, which was enlarged from `scale` times the side. */
export function hasFinerPatterns(large: Float32Array, small: Float32Array, scale: number): boolean {
  const first = Math.min(BLOCK_SIDE - 1, BLOCK_SIDE * scale);
  const isFine = (_: number, at: number): boolean =>
    Math.max(at % BLOCK_SIDE, Math.floor(at / BLOCK_SIDE) % BLOCK_SIDE) >= first;
  return spread(large.filter(isFine), 0) > REAL_DETAIL * spread(small.filter(isFine), 0);
}

/** The coarse and the middling patterns, by the sum of their waves across and down. */
const BANDS = [
  [1, 2],
  [3, 6],
].map(([low = 0, high = 0]) =>
  Array.from({ length: BLOCK_PATTERNS }, (_, at) => at).filter((at) => {
    const waves = Math.floor(at / BLOCK_SIDE) + (at % BLOCK_SIDE);
    return waves >= low && waves <= high;
  }),
);
/** The mean square by which rounding to whole levels makes two blocks differ. */
const ROUNDING = 0.3;

/**
 * How much stronger the coarser patterns of `a` are than those of `b`, in units of their difference. A codec that
 * predicts its blocks rounds towards zero. It adds fine noise, but even at a high bitrate it weakens these patterns.
 */
export function strengthAdvantage(a: Float32Array, b: Float32Array): number {
  const contrastOf = (patterns: Float32Array): number => spread(patterns.filter((_, at) => at % BLOCK_PATTERNS === 0));
  const gain = (contrastOf(a) + 1) / (contrastOf(b) + 1);
  const levelled = b.map((value) => value * gain);
  const difference = differenceOf(a, levelled);
  // Each block has an equal say, however busy it is.
  const weights = Array.from(
    { length: a.length / BLOCK_PATTERNS },
    (_, block) =>
      1 / (spread(difference.subarray(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS), 0) ** 2 + ROUNDING),
  );
  return mean(
    BANDS.map((band) => {
      let [surplus, squares] = [0, 1e-6];
      for (const [block, weight] of weights.entries()) {
        for (const pattern of band) {
          const at = block * BLOCK_PATTERNS + pattern;
          surplus += weight * ((a[at] ?? 0) ** 2 - (levelled[at] ?? 0) ** 2);
          squares += weight * (difference[at] ?? 0) ** 2;
        }
      }
      return surplus / squares;
    }),
  );
}

/** An advantage in strength below this proves nothing. */
export const LEAST_STRENGTH = 0.15;
