import type { Pixels } from "../decoders/pictures.js";

/** One channel of a picture, row by row, on a scale of 0 to 255. */
export interface Plane {
  width: number;
  height: number;
  values: Float32Array;
}

/** Brightness, and the blue and red differences from it. */
export type Planes = [luma: Plane, blue: Plane, red: Plane];

export function createPlane(width: number, height: number): Plane {
  return { width, height, values: new Float32Array(width * height) };
}

/** Averages squares of `step` pixels, which must divide both sides. */
export function planesOf({ width, height, data }: Pixels, step: number): Planes {
  const plane = (): Plane => createPlane(width / step, height / step);
  const planes: Planes = [plane(), plane(), plane()];
  const share = 1 / (step * step);
  for (let top = 0, cell = 0; top < height; top += step) {
    for (let left = 0; left < width; left += step, cell++) {
      let red = 0;
      let green = 0;
      let blue = 0;
      for (let y = top; y < top + step; y++) {
        for (let at = (y * width + left) * 3, end = at + step * 3; at < end; at += 3) {
          red += data[at] ?? 0;
          green += data[at + 1] ?? 0;
          blue += data[at + 2] ?? 0;
        }
      }
      const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
      planes[0].values[cell] = luma * share;
      planes[1].values[cell] = 128 + 0.564 * (blue - luma) * share;
      planes[2].values[cell] = 128 + 0.713 * (red - luma) * share;
    }
  }
  return planes;
}

export function lumaOf({ width, height, data }: Pixels): Plane {
  const plane = createPlane(width, height);
  for (let cell = 0, at = 0; at < data.length; cell++, at += 3)
    plane.values[cell] = 0.299 * (data[at] ?? 0) + 0.587 * (data[at + 1] ?? 0) + 0.114 * (data[at + 2] ?? 0);
  return plane;
}

/** The mean of each square of `side` values, for squares that start `stride` apart. */
export function windowMeans({ width, height, values }: Plane, side: number, stride: number): Plane {
  const count = (length: number): number => Math.max(0, Math.floor((length - side) / stride) + 1);
  const means = createPlane(count(width), count(height));
  for (let row = 0, cell = 0; row < means.height; row++) {
    for (let column = 0; column < means.width; column++, cell++) {
      let total = 0;
      for (let y = 0, start = (row * width + column) * stride; y < side; y++, start += width) {
        for (let at = start; at < start + side; at++) total += values[at] ?? 0;
      }
      means.values[cell] = total / (side * side);
    }
  }
  return means;
}

/** How far the lightest and the darkest of each value and its eight neighbours lie apart. */
export function localContrast({ width, height, values }: Plane): Float32Array {
  const contrast = new Float32Array(values.length);
  for (let y = 0; y < height; y++) {
    const [firstRow, lastRow] = [Math.max(y - 1, 0), Math.min(y + 1, height - 1)];
    for (let x = 0; x < width; x++) {
      const first = x > 0 ? x - 1 : x;
      const last = x < width - 1 ? x + 1 : x;
      let low = 255;
      let high = 0;
      for (let row = firstRow; row <= lastRow; row++) {
        for (let at = row * width + first; at <= row * width + last; at++) {
          const value = values[at] ?? 0;
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      contrast[y * width + x] = high - low;
    }
  }
  return contrast;
}

/** Where the value at `index` of a plane that is turned clockwise `turns` times was before. */
export function turnedIndex(index: number, width: number, height: number, turns: number): number {
  const turnedWidth = turns % 2 === 0 ? width : height;
  const x = index % turnedWidth;
  const y = (index - x) / turnedWidth;
  if (turns === 1) return (height - 1 - x) * width + y;
  if (turns === 3) return x * width + (width - 1 - y);
  return turns === 2 ? width * height - 1 - index : index;
}

export function turn(plane: Plane, turns: number): Plane {
  if (turns === 0) return plane;
  const { width, height, values } = plane;
  const turned = values.map((_, index) => values[turnedIndex(index, width, height, turns)] ?? 0);
  return turns === 2 ? { width, height, values: turned } : { width: height, height: width, values: turned };
}

export function mean(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at] ?? 0;
  return total / Math.max(1, values.length);
}

/** The root of the mean square distance from `centre`. */
export function spread(values: ArrayLike<number>, centre = mean(values)): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += ((values[at] ?? 0) - centre) ** 2;
  return Math.sqrt(total / Math.max(1, values.length));
}

/** How far the highest and the lowest value lie apart. */
export function range(values: ArrayLike<number>): number {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < values.length; at++) {
    low = Math.min(low, values[at] ?? 0);
    high = Math.max(high, values[at] ?? 0);
  }
  return Math.max(0, high - low);
}
