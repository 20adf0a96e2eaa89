import { localContrast, type Plane, type Planes, spread, windowMeans } from "../../../formats/fingerprints/planes.js";

/**
 * What saving again does to the mean of a square of `side` cells: up to `floor` levels where the picture is flat,
 * and a share of the contrast more where it is not. Small squares show fine changes, and large ones faint changes.
 */
interface Allowance {
  side: number;
  floor: number;
  share: number;
}

const BRIGHTNESS: Allowance[] = [
  { side: 2, floor: 14, share: 0.18 },
  { side: 4, floor: 9, share: 0.09 },
  { side: 8, floor: 5.5, share: 0.055 },
];
const COLOUR: Allowance[] = [
  { side: 4, floor: 14, share: 0.35 },
  { side: 8, floor: 8, share: 0.16 },
];

/** One square may differ this many times as much as the pair does everywhere, and a part of its allowance more. */
const OUTLIER = { times: 9, floor: 0.33 };
/** Levels by which large areas may be lighter or darker, and by which their colour may be off. */
const MOST_TONE = 2;
const MOST_TINT = 2;
/** The share of the picture's own contrast that the difference may have. It holds dim pictures to a finer measure. */
const MOST_RELATIVE = 0.25;

function combine(a: Plane, b: Plane, merge: (one: number, other: number) => number): Plane {
  const values = new Float32Array(a.values.length);
  for (let at = 0; at < values.length; at++) values[at] = merge(a.values[at] ?? 0, b.values[at] ?? 0);
  return { ...a, values };
}

const subtract = (a: Plane, b: Plane): Plane => combine(a, b, (one, other) => one - other);

/** The lower of the two, so that something painted in cannot excuse itself by its own edges. */
function sharedContrast(a: Plane, b: Plane): Plane {
  return combine({ ...a, values: localContrast(a) }, { ...b, values: localContrast(b) }, Math.min);
}

/** The largest and the usual difference, in allowances. Flat areas survive any saving, and so count for little. */
function excess(difference: Plane, contrast: Plane, { floor, share }: Allowance): { worst: number; usual: number } {
  let [worst, squares, weights] = [0, 0, 0];
  for (let at = 0; at < difference.values.length; at++) {
    const busyness = contrast.values[at] ?? 0;
    const amount = Math.abs(difference.values[at] ?? 0) / (floor + share * busyness);
    if (amount > worst) worst = amount;
    squares += amount * amount * (busyness + 1);
    weights += busyness + 1;
  }
  return { worst, usual: Math.sqrt(squares / Math.max(weights, 1)) };
}

const squares = (plane: Plane, { side }: Allowance): Plane => windowMeans(plane, side, side / 2);

function* measures(a: Planes, b: Planes): Generator<number> {
  const luma = subtract(a[0], b[0]);
  const area = Math.max(4, Math.floor(Math.min(luma.width, luma.height) / 8));
  const overAreas = (plane: Plane): number => spread(windowMeans(plane, area, area).values, 0);
  yield overAreas(luma) / MOST_TONE;
  yield Math.hypot(overAreas(subtract(a[1], b[1])), overAreas(subtract(a[2], b[2]))) / MOST_TINT;

  const variation = (plane: Plane): number => spread(windowMeans(plane, 4, 4).values);
  yield variation(luma) / Math.max(0.1, Math.min(variation(a[0]), variation(b[0]))) / MOST_RELATIVE;

  const contrast = sharedContrast(a[0], b[0]);
  for (const allowance of BRIGHTNESS) {
    const { worst, usual } = excess(squares(luma, allowance), squares(contrast, allowance), allowance);
    yield worst;
    // Compression spreads its error. An edit of a well-saved picture leaves all the rest as it was.
    yield worst / (OUTLIER.floor + OUTLIER.times * usual);
  }
  for (const allowance of COLOUR) {
    for (const channel of [1, 2] as const) {
      const [one, other] = [squares(a[channel], allowance), squares(b[channel], allowance)];
      yield excess(subtract(one, other), sharedContrast(one, other), allowance).worst;
    }
  }
}

/**
 * How far two pictures of one size are apart, by the worst of their parts. 1 is the most that saving again is
 * expected to do. It stops measuring once it is past `limit`.
 */
export function pictureDifference(a: Planes, b: Planes, limit: number): number {
  let worst = 0;
  for (const measure of measures(a, b)) if ((worst = Math.max(worst, measure)) > limit) break;
  return worst;
}
