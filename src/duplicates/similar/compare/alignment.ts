import type { Decoding } from "../../../formats/decoders/ffmpeg.js";
import { MOST_THRESHOLD } from "../../../model/config.js";
import { UNLIKE } from "./difference.js";
import { frameDifference, type Sample, sampleOf } from "./frame-difference.js";

// One video is sampled, and each sample is looked for among all frames of the other, its reference.
export const SAMPLE_RATE = 10;
export const REFERENCE_RATE = 60;
const STEP = REFERENCE_RATE / SAMPLE_RATE;

/** A difference counts once it lasts for this many samples. A single frame is often spoilt, at a cut or by a flash. */
const LASTING = 3;
/** Seconds by which containers and frame rates alone change a length. */
export const LENGTH_SLACK = 0.25;
/** The share of samples that must show something. */
const LEAST_EVIDENCE = 0.1;

export interface AlignmentOrder {
  width: number;
  height: number;
  /** Seconds by which the lengths may differ, and by which the reference is said to be longer. */
  tolerance: number;
  surplus: number;
  /** Seconds by which a sample may be early or late. */
  jitter: number;
}

export interface Alignment {
  difference: number;
  /** Seconds into the reference at which the samples begin. */
  shift: number;
}

const UNALIGNED: Alignment = { difference: UNLIKE, shift: 0 };

/** The guess that the samples begin at this frame of the reference. */
interface Shift {
  frames: number;
  recent: number[];
  worst: number;
}

/** The frames of the reference around the present sample. */
class Window {
  /** How many frames have been read. */
  length = 0;
  readonly #decoding: Decoding;
  readonly #frames = new Map<number, Buffer>();
  #first = 0;
  #hasEnded = false;

  constructor(decoding: Decoding) {
    this.#decoding = decoding;
  }

  async moveTo(first: number, last: number): Promise<void> {
    while (!this.#hasEnded && this.length <= last) {
      const frame = await this.#decoding.next();
      const previous = this.#frames.get(this.length - 1);
      // A repeated frame is one object, so that it is compared once.
      if (frame) this.#frames.set(this.length++, previous?.equals(frame) ? previous : frame);
      else this.#hasEnded = true;
    }
    while (this.#first < first) this.#frames.delete(this.#first++);
  }

  /** Gives the difference of a sample from each frame and the next other one, and works each out once. */
  differencesFrom(sample: Sample): (index: number) => number {
    const known = new Map<Buffer, number>();
    return (index) => {
      const frame = this.#frames.get(index);
      if (!frame) return Infinity;
      let difference = known.get(frame);
      if (difference === undefined) {
        let next = index + 1;
        while (next < index + STEP && this.#frames.get(next) === frame) next++;
        difference = frameDifference(sample, frame, this.#frames.get(next) ?? frame, MOST_THRESHOLD);
        known.set(frame, difference);
      }
      return difference;
    };
  }
}

function shiftsFor({ surplus }: AlignmentOrder, stride: number): Shift[] {
  const first = Math.floor(((Math.min(0, surplus) - 2 * LENGTH_SLACK) * REFERENCE_RATE) / stride);
  const last = Math.ceil(((Math.max(0, surplus) + 2 * LENGTH_SLACK) * REFERENCE_RATE) / stride);
  return Array.from({ length: last - first + 1 }, (_, at) => ({ frames: (first + at) * stride, recent: [], worst: 0 }));
}

/** Whether the shorter video lies within the longer, which has no more than the tolerance left over. */
function covers({ frames }: Shift, sampled: number, reference: number, { tolerance, jitter }: AlignmentOrder): boolean {
  const start = frames / REFERENCE_RATE;
  const shared = Math.min(reference, start + sampled) - Math.max(0, start);
  const [shorter, longer] = [Math.min(sampled, reference), Math.max(sampled, reference)];
  const slack = Math.max(LENGTH_SLACK, jitter);
  return shorter - shared <= slack && longer - shorter <= tolerance + slack && shared >= longer / 2;
}

/**
 * The difference of two videos at their worst moment, under the shift in time that suits them best. It follows all
 * shifts at once in one pass, holds a few seconds of frames, and stops as soon as none is left.
 */
export async function alignedDifference(
  samples: Decoding,
  reference: Decoding,
  order: AlignmentOrder,
): Promise<Alignment> {
  const jitter = Math.ceil(order.jitter * REFERENCE_RATE);
  const window = new Window(reference);
  let shifts = shiftsFor(order, 3);
  let [count, evidence] = [0, 0];
  for (let frame; (frame = await samples.next()); count++) {
    const now = count * STEP;
    await window.moveTo(now + (shifts[0]?.frames ?? 0) - jitter, now + (shifts.at(-1)?.frames ?? 0) + jitter + STEP);
    const sample = sampleOf(frame, order.width, order.height);
    if (!sample.isBlank) evidence++;
    const differenceAt = window.differencesFrom(sample);
    for (const shift of shifts) {
      const place = now + shift.frames;
      if (place < 0 || place >= window.length) continue;
      let least = Infinity;
      for (let at = place - jitter; at <= place + jitter; at++) least = Math.min(least, differenceAt(at));
      if (shift.recent.push(least) > LASTING) shift.recent.shift();
      if (shift.recent.length === LASTING) shift.worst = Math.max(shift.worst, Math.min(...shift.recent));
    }
    shifts = shifts.filter(({ worst }) => worst <= MOST_THRESHOLD);
    if (shifts.length === 0) return UNALIGNED;
  }
  if (evidence < Math.max(LASTING, count * LEAST_EVIDENCE)) return UNALIGNED;
  await window.moveTo(0, count * STEP + (order.tolerance + 2) * REFERENCE_RATE + jitter);
  const fitting = shifts
    .filter((shift) => shift.recent.length === LASTING)
    .filter((shift) => covers(shift, count / SAMPLE_RATE, window.length / REFERENCE_RATE, order));
  const difference = fitting.reduce((least, { worst }) => Math.min(least, worst), UNLIKE);
  // Shifts within the jitter of the true one fit as well as it does.
  const best = fitting.filter(({ worst }) => worst === difference);
  return { difference, shift: (best[best.length >> 1]?.frames ?? 0) / REFERENCE_RATE };
}
