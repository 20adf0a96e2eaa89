import type { ByteSource } from "../../model/bytes.js";
import { isCutShort } from "../decoders/cut-short.js";
import { decodeFrames, eachRecord, type Input, withInput } from "../decoders/ffmpeg.js";
import { errorFrom, type Probed, probeVideo } from "../decoders/ffprobe.js";
import { hasHole } from "../decoders/holes.js";
import { asUndecoded, DecodeError } from "../decoders/undecoded.js";
import type { Box, Fingerprinted, VideoFingerprint } from "./fingerprint.js";
import { BLACK, GLIMPSE_FRAMES, GLIMPSE_PLACES, GLIMPSE_RATE, reduceFrame } from "./glimpses.js";
import { extrasOfVideo } from "./video-extras.js";

const SIDE = 256;
/** Up to this length, one pass over a clip costs less than a seek for each glimpse. */
const SHORT_SECONDS = 12;
/** A dark edge that is thinner than this share of the frame is no bar. */
const THINNEST_BAR = 0.015;

/** Finds black bars: rows and columns at opposite edges that are dark in every frame it is shown. */
class BarFinder {
  readonly #columns = new Float64Array(SIDE);
  readonly #rows = new Float64Array(SIDE);

  see(frame: Uint8Array): void {
    for (let line = 0; line < SIDE; line++) {
      let [column, row] = [0, 0];
      for (let at = 0; at < SIDE; at++) {
        column += frame[at * SIDE + line] ?? 0;
        row += frame[line * SIDE + at] ?? 0;
      }
      this.#columns[line] = Math.max(this.#columns[line] ?? 0, column / SIDE);
      this.#rows[line] = Math.max(this.#rows[line] ?? 0, row / SIDE);
    }
  }

  get content(): Box {
    const [left, top] = [BarFinder.#bar(this.#columns), BarFinder.#bar(this.#rows)];
    return { left, top, width: 1 - 2 * left, height: 1 - 2 * top };
  }

  static #bar(lines: Float64Array): number {
    const depthIn = (from: Float64Array): number => {
      const first = from.findIndex((level) => level > BLACK);
      // The first lit line may be lit only in part.
      return first < 0 ? 0 : first + Math.max(0, 1 - (from[first] ?? 0) / Math.max(1, from[first + 1] ?? 0));
    };
    const bar = Math.min(depthIn(lines), depthIn(lines.toReversed())) / SIDE;
    return bar < THINNEST_BAR ? 0 : Math.round(bar * 1e4) / 1e4;
  }
}

async function takeGlimpses(input: Input, video: Probed): Promise<Pick<VideoFingerprint, "content" | "glimpses">> {
  const bars = new BarFinder();
  const decode = async (from: number, count: number, least: number): Promise<Uint8Array[]> => {
    const frames: Uint8Array[] = [];
    const filters = [`fps=${GLIMPSE_RATE}`, `scale=${SIDE}:${SIDE}:flags=area`, "format=gray"];
    const decoding = decodeFrames(input, { stream: video.stream, from, count, filters, bytes: SIDE * SIDE });
    const complaints = await eachRecord(decoding, (frame) => {
      bars.see(frame);
      frames.push(reduceFrame(frame, SIDE));
    });
    // An intact video can give errors after a seek, or no frames where its picture is still. Only both at once show damage.
    if (frames.length < least && complaints !== "") throw errorFrom(complaints, input);
    return frames;
  };

  const length = GLIMPSE_FRAMES / GLIMPSE_RATE;
  const starts = GLIMPSE_PLACES.map((place) => Math.max(0, video.seconds - length) * place);
  const whole =
    video.seconds <= SHORT_SECONDS
      ? await decode(0, (SHORT_SECONDS + 1) * GLIMPSE_RATE, Math.max(1, (video.seconds * GLIMPSE_RATE) / 2))
      : undefined;
  const glimpses: string[] = [];
  for (const start of starts) {
    const frames = whole?.slice(Math.round(start * GLIMPSE_RATE)) ?? (await decode(start, GLIMPSE_FRAMES, 1));
    glimpses.push(Buffer.concat(frames.slice(0, GLIMPSE_FRAMES)).toString("base64"));
  }
  return { content: bars.content, glimpses };
}

async function decode(source: ByteSource, limits: Omit<Input, "name">): Promise<Fingerprinted<VideoFingerprint>> {
  if (source.size === 0) throw new DecodeError("damaged", "it is empty");
  if (isCutShort(source)) throw new DecodeError("damaged", "it ends early");
  return withInput(source.path ?? "", limits, async (input) => {
    const video = await probeVideo(input);
    if (!video) return { unmatchable: true };
    if (await hasHole(source, input, video)) throw new DecodeError("damaged", "frames are missing inside it");
    const seen = await takeGlimpses(input, video);
    const hasFrames = seen.glimpses.some(Boolean) && video.width > 0 && video.height > 0;
    const { listing, ...stated } = video;
    return hasFrames ? { ...stated, ...seen, extras: extrasOfVideo(source, stated, listing) } : { unmatchable: true };
  });
}

export function fingerprintVideo(
  source: ByteSource,
  limits: Omit<Input, "name">,
): Promise<Fingerprinted<VideoFingerprint>> {
  return decode(source, limits).catch(asUndecoded);
}
