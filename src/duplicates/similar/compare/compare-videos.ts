import { decodeFrames, type Decoding, type Input } from "../../../formats/decoders/ffmpeg.js";
import { errorFrom } from "../../../formats/decoders/ffprobe.js";
import { DecodeError } from "../../../formats/decoders/undecoded.js";
import type { VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import { MOST_THRESHOLD } from "../../../model/config.js";
import { alignedDifference, type Alignment, LENGTH_SLACK, REFERENCE_RATE, SAMPLE_RATE } from "./alignment.js";
import { type Comparison, reversed, UNLIKE } from "./difference.js";
import { type Framing, framingsOf } from "./framing.js";
import { soundDifference } from "./sound.js";
import { leadOfVideos } from "./video-detail.js";

interface Video {
  input: Input;
  fingerprint: VideoFingerprint;
  size: number;
}

type Match = Comparison & Alignment & Pick<Framing, "parts">;

/** Whether ffmpeg met damage. Trouble that may pass is thrown, so that its verdict is not remembered. */
function hadGlitches({ complaints }: Decoding, { input }: Video): boolean {
  if (complaints === "") return false;
  const error = errorFrom(complaints, input);
  if (error instanceof DecodeError) return true;
  throw error;
}

async function compareIn(framing: Framing, sampled: Video, reference: Video, tolerance: number): Promise<Match> {
  const { width, height, filters, parts } = framing;
  const decode = ({ input, fingerprint }: Video, chain: string[]): Decoding =>
    decodeFrames(input, {
      stream: fingerprint.stream,
      filters: ["setpts=PTS-STARTPTS", ...chain],
      bytes: 3 * width * height,
    });
  const samples = decode(sampled, [`fps=${SAMPLE_RATE}`, ...filters[0]]);
  const frames = decode(reference, [...filters[1], `fps=${REFERENCE_RATE}`]);
  try {
    const alignment = await alignedDifference(samples, frames, {
      width,
      height,
      tolerance,
      surplus: reference.fingerprint.seconds - sampled.fingerprint.seconds,
      jitter: 0.08 + Math.min(1, 1 / sampled.fingerprint.frameRate),
    });
    return { ...alignment, parts, glitches: [hadGlitches(samples, sampled), hadGlitches(frames, reference)] };
  } finally {
    samples.close();
    frames.close();
  }
}

/** How far two videos are apart, in pictures and in sound. */
export async function compareVideos(a: Video, b: Video, tolerance: number): Promise<Comparison> {
  // The frames of the one with the lower rate are among those of the other.
  if (a.fingerprint.frameRate > b.fingerprint.frameRate) {
    const { glitches, ...likeness } = await compareVideos(b, a, tolerance);
    return { ...reversed(likeness), glitches: glitches && [glitches[1], glitches[0]] };
  }
  let best: Match | undefined;
  for (const framing of framingsOf(a.fingerprint, b.fingerprint)) {
    const match = await compareIn(framing, a, b, tolerance);
    if (match.difference < (best?.difference ?? UNLIKE)) best = match;
    if (match.difference <= 1) break;
  }
  if (!best) return { difference: UNLIKE };
  const { glitches, parts, shift } = best;
  const mostShift = Math.abs(a.fingerprint.seconds - b.fingerprint.seconds) + 2 * LENGTH_SLACK;
  const isHeard = a.fingerprint.hasSound && b.fingerprint.hasSound;
  const difference = Math.max(best.difference, isHeard ? await soundDifference(a.input, b.input, mostShift) : 0);
  if (difference > MOST_THRESHOLD) return { difference, glitches };
  const lead = await leadOfVideos(
    { ...a, part: parts[0], start: Math.max(0, -shift) },
    { ...b, part: parts[1], start: Math.max(0, shift) },
  );
  return { difference, glitches, ...lead };
}
