import { decodeFrames, type Input } from "../decoders/ffmpeg.js";
import { MOST_THRESHOLD, UNLIKE, type VideoLook } from "../model/looks.js";
import { alignedDifference, LENGTH_SLACK, REFERENCE_RATE, SAMPLE_RATE } from "./alignment.js";
import { type Framing, framingsOf } from "./framing.js";
import { soundDifference } from "./sound.js";

export interface Video {
  input: Input;
  look: VideoLook;
}

async function differenceIn(framing: Framing, sampled: Video, reference: Video, tolerance: number): Promise<number> {
  const { width, height, filters } = framing;
  const decode = ({ input, look }: Video, chain: string[]): ReturnType<typeof decodeFrames> =>
    decodeFrames(input, { stream: look.stream, filters: ["setpts=PTS-STARTPTS", ...chain], bytes: 3 * width * height });
  const samples = decode(sampled, [`fps=${SAMPLE_RATE}`, ...filters[0]]);
  const frames = decode(reference, [...filters[1], `fps=${REFERENCE_RATE}`]);
  try {
    return await alignedDifference(samples, frames, {
      width,
      height,
      tolerance,
      surplus: reference.look.seconds - sampled.look.seconds,
      jitter: 0.08 + Math.min(1, 1 / sampled.look.frameRate),
    });
  } finally {
    samples.close();
    frames.close();
  }
}

/** How far two videos are apart, in pictures and in sound. 1 is the most that encoding again is expected to do. */
export async function compareVideos(a: Video, b: Video, tolerance: number): Promise<number> {
  // The frames of the one with the lower rate are among those of the other.
  const [sampled, reference] = a.look.frameRate <= b.look.frameRate ? [a, b] : [b, a];
  let least = UNLIKE;
  for (const framing of framingsOf(sampled.look, reference.look)) {
    least = Math.min(least, await differenceIn(framing, sampled, reference, tolerance));
    if (least <= 1) break;
  }
  if (least > MOST_THRESHOLD || !a.look.hasSound || !b.look.hasSound) return least;
  const mostShift = Math.abs(a.look.seconds - b.look.seconds) + 2 * LENGTH_SLACK;
  return Math.max(least, await soundDifference(a.input, b.input, mostShift));
}
