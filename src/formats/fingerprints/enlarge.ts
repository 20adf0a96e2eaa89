import { createPlane, type Plane } from "./planes.js";

// sharp shifts a picture by a part of a pixel as it enlarges it, which hides how close it comes to a larger copy.

/** The weight of a pixel at this distance. */
export type Kernel = (distance: number) => number;

/** No kernel has weight further out. */
export const REACH = 3;
const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
export const LANCZOS: Kernel = (distance) => sinc(distance) * sinc(distance / REACH);
export const NEAREST: Kernel = (distance) => Number(distance > -0.5 && distance <= 0.5);

/** `count` pixels along one side, of which the first lies at `first` in the old pixels, and each next `step` on. */
export interface Axis {
  count: number;
  first: number;
  step: number;
}

/** Enlarges the rows of a plane, and writes them as columns. */
function enlargeRows({ width, height, values }: Plane, { count, first, step }: Axis, kernel: Kernel): Plane {
  const result = createPlane(height, count);
  const [weights, columns] = [new Float32Array(2 * REACH), new Int32Array(2 * REACH)];
  for (let x = 0; x < count; x++) {
    const centre = first + x * step;
    let sum = 0;
    for (let tap = 0, column = Math.floor(centre) - REACH + 1; tap < 2 * REACH; tap++, column++) {
      columns[tap] = Math.min(width - 1, Math.max(0, column));
      sum += weights[tap] = kernel(column - centre);
    }
    for (let y = 0; y < height; y++) {
      let total = 0;
      for (let tap = 0; tap < 2 * REACH; tap++)
        total += (weights[tap] ?? 0) * (values[y * width + (columns[tap] ?? 0)] ?? 0);
      result.values[x * height + y] = total / sum;
    }
  }
  return result;
}

export function enlarge(plane: Plane, across: Axis, down: Axis, kernel: Kernel): Plane {
  return enlargeRows(enlargeRows(plane, across, kernel), down, kernel);
}
