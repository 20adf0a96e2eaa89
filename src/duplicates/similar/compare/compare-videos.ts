import { decodeFrames, type Decoding, type Input } from "../../../formats/decoders/ffmpeg.js";
import { errorFrom } from "../../../formats/decoders/ffprobe.js";
import { type Comparison, DecodeError, MOST_THRESHOLD, UNLIKE, type VideoLook } from "../../../model/looks.js";
import { alignedDifference, LENGTH_SLACK, REFERENCE_RATE, SAMPLE_RATE } from "./alignment.js";
import { type Framing, framingsOf } from "./framing.js";
import { soundDifference } from "./sound.js";

interface Video {
  input: Input;
  look: VideoLook;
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
  const decode = ({ input, look }: Video, chain: string[]): Decoding =>
    decodeFrames(input, { stream: look.stream, filters: ["setpts=PTS-STARTPTS", ...chain], bytes: 3 * width * height });
  const samples = decode(sampled, [`fps=${SAMPLE_RATE}`, ...filters[0]]);
  const frames = decode(reference, [...filters[1], `fps=${REFERENCE_RATE}`]);
  try {
    const difference = await alignedDifference(samples, frames, {
      width,
      height,
      tolerance,
      surplus: reference.look.seconds - sampled.look.seconds,
      jitter: 0.08 + Math.min(1, 1 / sampled.look.frameRate),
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
  if (a.look.frameRate > b.look.frameRate) {
    const { difference, glitches } = await compareVideos(b, a, tolerance);
    return { difference, glitches: glitches && [glitches[1], glitches[0]] };
  }
  let best: Comparison = { difference: UNLIKE };
  for (const framing of framingsOf(a.look, b.look)) {
    const comparison = await compareIn(framing, a, b, tolerance);
    if (comparison.difference < best.difference) best = comparison;
    if (best.difference <= 1) break;
  }
  if (best.difference > MOST_THRESHOLD || !a.look.hasSound || !b.look.hasSound) return best;
  const mostShift = Math.abs(a.look.seconds - b.look.seconds) + 2 * LENGTH_SLACK;
  return { ...best, difference: Math.max(best.difference, await soundDifference(a.input, b.input, mostShift)) };
}
