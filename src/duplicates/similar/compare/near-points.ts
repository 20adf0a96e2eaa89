const LEAF_SIZE = 8;
/** How many points are looked at to choose where to split. */
const SAMPLE_SIZE = 32;

/**
 * Calls `visit` once for each pair of points that lie within `tolerance` of each other in every dimension, and for
 * no other. It halves the points by the dimension in which they vary most, and then joins across the cut only those
 * that lie close to it, so the work grows little faster than the number of points.
 */
export function eachNearPair(
  points: Float32Array,
  dimensions: number,
  tolerance: number,
  visit: (a: number, b: number) => void,
): void {
  const at = (point: number, dimension: number): number => points[point * dimensions + dimension] ?? 0;

  const test = (a: number, b: number): void => {
    for (let dimension = 0; dimension < dimensions; dimension++) {
      if (Math.abs(at(a, dimension) - at(b, dimension)) > tolerance) return;
    }
    visit(a, b);
  };

  /** `undefined` if the points are too close together for a cut to part any. */
  const cutOf = (some: readonly number[]): { dimension: number; value: number } | undefined => {
    const step = Math.ceil(some.length / SAMPLE_SIZE);
    let best = { dimension: 0, value: 0, variance: 0 };
    for (let dimension = 0; dimension < dimensions; dimension++) {
      let [count, total, squares] = [0, 0, 0];
      for (let index = 0; index < some.length; index += step, count++) {
        const value = at(some[index] ?? 0, dimension);
        total += value;
        squares += value * value;
      }
      const variance = squares / count - (total / count) ** 2;
      if (variance > best.variance) best = { dimension, value: total / count, variance };
    }
    return best.variance > (tolerance / 4) ** 2 ? best : undefined;
  };

  const between = (some: readonly number[], dimension: number, from: number, below: number): number[] =>
    some.filter((point) => at(point, dimension) >= from && at(point, dimension) < below);

  const across = (some: readonly number[], others: readonly number[]): void => {
    if (some.length < others.length) return across(others, some);
    const cut = others.length > LEAF_SIZE ? cutOf(some) : undefined;
    if (!cut) {
      for (const a of some) for (const b of others) test(a, b);
      return;
    }
    const { dimension, value } = cut;
    across(between(some, dimension, -Infinity, value), between(others, dimension, -Infinity, value + tolerance));
    across(between(some, dimension, value, Infinity), between(others, dimension, value - tolerance, Infinity));
  };

  const within = (some: readonly number[]): void => {
    const cut = some.length > 2 * LEAF_SIZE ? cutOf(some) : undefined;
    if (!cut) {
      for (let a = 0; a < some.length; a++) for (let b = 0; b < a; b++) test(some[b] ?? 0, some[a] ?? 0);
      return;
    }
    const { dimension, value } = cut;
    const low = between(some, dimension, -Infinity, value);
    const high = between(some, dimension, value, Infinity);
    within(low);
    within(high);
    across(between(low, dimension, value - tolerance, value), between(high, dimension, value, value + tolerance));
  };

  within(Array.from({ length: points.length / dimensions }, (_, index) => index));
}
