import { decodeSound, eachRecord, type Input } from "../../../formats/decoders/ffmpeg.js";
import { mean, spread } from "../../../formats/fingerprints/planes.js";
import { UNLIKE } from "./difference.js";

/** Every codec keeps what lies below 2 kHz. */
const SAMPLE_RATE = 4000;
const STEPS_A_SECOND = 40;
/** Steps over which a level is taken, so that it changes little when the steps fall elsewhere. */
const SMOOTHING = 4;
/** Encoders pad both ends. */
const EDGE_STEPS = 10;

/** In decibels: below full scale for silence, and below a track's own level for what encoders may drop. */
const SILENCE = -60;
const INAUDIBLE = -25;
const MOST_GAIN = 24;
/** Decibels by which the levels of a copy may be off, and the share of their own variation on top. */
const LEVELS = { floor: 1, share: 0.45 };
const MOST_PITCH_RATIO = 1.3;

interface Sound {
  /** In decibels, step by step and overall. */
  levels: Float32Array;
  level: number;
  /** Grows with the frequency of what is loudest. */
  pitch: number;
}

const decibels = (power: number): number => 10 * Math.log10(power / 32768 ** 2 + 1e-12);

async function listen(input: Input): Promise<Sound> {
  const samples = SAMPLE_RATE / STEPS_A_SECOND;
  const powers: number[] = [];
  let [previous, changes] = [0, 0];
  await eachRecord(decodeSound(input, SAMPLE_RATE, samples), (record) => {
    let power = 0;
    for (let at = 0; at < record.length; at += 2) {
      const value = record.readInt16LE(at);
      power += value * value;
      changes += (value - previous) ** 2;
      previous = value;
    }
    powers.push(power / samples);
  });
  const overall = mean(powers);
  const floor = overall * 10 ** (INAUDIBLE / 10);
  const levels = Float32Array.from(powers, (_, step) => decibels(floor + mean(powers.slice(step, step + SMOOTHING))));
  return {
    levels: levels.subarray(EDGE_STEPS, -EDGE_STEPS),
    level: decibels(overall),
    pitch: Math.sqrt((changes + 1) / (overall * samples * powers.length + 1)),
  };
}

/** How far the levels are apart when `b` starts `lag` steps into `a`, whatever the volume of each. */
function levelDifference(a: Float32Array, b: Float32Array, lag: number): number {
  const [one, other] = [a.subarray(Math.max(0, lag)), b.subarray(Math.max(0, -lag))];
  const length = Math.min(one.length, other.length);
  if (length < Math.min(a.length, b.length) / 2) return UNLIKE;
  const variation = Math.min(spread(one.subarray(0, length)), spread(other.subarray(0, length)));
  const gaps = one.subarray(0, length).map((level, step) => level - (other[step] ?? 0));
  return spread(gaps) / (LEVELS.floor + LEVELS.share * variation);
}

/** How far the first sound tracks of two videos are apart. The same pictures with other sound are another work. */
export async function soundDifference(first: Input, second: Input, mostShift: number): Promise<number> {
  const [a, b] = [await listen(first), await listen(second)];
  if (Math.max(a.level, b.level) < SILENCE) return 0;
  if (Math.abs(a.level - b.level) > MOST_GAIN) return UNLIKE;
  const reach = Math.ceil(mostShift * STEPS_A_SECOND);
  let least = UNLIKE;
  for (let lag = -reach; lag <= reach; lag++) least = Math.min(least, levelDifference(a.levels, b.levels, lag));
  return Math.max(least, Math.abs(Math.log(a.pitch / b.pitch)) / Math.log(MOST_PITCH_RATIO));
}
