import { decodeFrames, type Decoding, type Input } from "../../../formats/decoders/ffmpeg.js";
import { errorFrom } from "../../../formats/decoders/ffprobe.js";
import { DecodeError } from "../../../formats/decoders/undecoded.js";
import type { VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import { MOST_THRESHOLD } from "../../../model/config.js";
import { alignedDifference, LENGTH_SLACK, REFERENCE_RATE, SAMPLE_RATE } from "./alignment.js";
import { type Comparison, UNLIKE } from "./difference.js";
import { type Framing, framingsOf } from "./framing.js";
import { soundDifference } from "./sound.js";

interface Video {
  input: Input;
  fingerprint: VideoFingerprint;
}

/** Whether ffmpeg met damage. Trouble that may pass is thrown, so that its verdict is not remembered. */
function hadGlitches({ complaints }: Decoding, { input }: Video): boolean {
  if (complaints === "") return false;
  const error = errorFrom(complaints, input);
  if (error instanceof DecodeError) return true;
  throw error;
}

async function compareIn(framing: Framing, sampled: Video, reference: Video, tolerance: number): Promise<Comparison> {
  const { width, height, filters } = framing;
  const decode = ({ input, fingerprint }: Video, chain: string[]): Decoding =>
    decodeFrames(input, {
      stream: fingerprint.stream,
      filters: ["setpts=PTS-STARTPTS", ...chain],
      bytes: 3 * width * height,
    });
  const samples = decode(sampled, [`fps=${SAMPLE_RATE}`, ...filters[0]]);
  const frames = decode(reference, [...filters[1], `fps=${REFERENCE_RATE}`]);
  try {
    const difference = await alignedDifference(samples, frames, {
      width,
      height,
      tolerance,
      surplus: reference.fingerprint.seconds - sampled.fingerprint.seconds,
      jitter: 0.08 + Math.min(1, 1 / sampled.fingerprint.frameRate),
    });
    return { difference, glitches: [hadGlitches(samples, sampled), hadGlitches(frames, reference)] };
  } finally {
    samples.close();
    frames.close();
  }
}

/** How far two videos are apart, in pictures and in sound. */
export async function compareVideos(a: Video, b: Video, tolerance: number): Promise<Comparison> {
  // The frames of the one with the lower rate are among those of the other.
  if (a.fingerprint.frameRate > b.fingerprint.frameRate) {
    const { difference, glitches } = await compareVideos(b, a, tolerance);
    return { difference, glitches: glitches && [glitches[1], glitches[0]] };
  }
  let best: Comparison = { difference: UNLIKE };
  for (const framing of framingsOf(a.fingerprint, b.fingerprint)) {
    const comparison = await compareIn(framing, a, b, tolerance);
    if (comparison.difference < best.difference) best = comparison;
    if (best.difference <= 1) break;
  }
  if (best.difference > MOST_THRESHOLD || !a.fingerprint.hasSound || !b.fingerprint.hasSound) return best;
  const mostShift = Math.abs(a.fingerprint.seconds - b.fingerprint.seconds) + 2 * LENGTH_SLACK;
  return { ...best, difference: Math.max(best.difference, await soundDifference(a.input, b.input, mostShift)) };
}
