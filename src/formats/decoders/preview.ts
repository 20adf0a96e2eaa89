import sharp from "sharp";
import { extensionOf } from "../../model/paths.js";
import { bytesOf, withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";
import { RAW } from "../file-types.js";
import { readOrientation } from "../media/read-media.js";
import { applyProfile, openPicture, type Pixels } from "./pictures.js";
import { DecodeError, USUAL_FFMPEG_TIMEOUT } from "./undecoded.js";

/** `full` is as large as browsers show a picture. */
const SIZES = { small: { longSide: 480, quality: 76 }, full: { longSide: 16_000, quality: 95 } };
const LARGEST_PICTURE_BYTES = 256 * 1024 * 1024;
const MOST_EMBEDDED = 40;
/** Degrees, by EXIF's orientation. */
const TURNS: Partial<Record<number, number>> = { 3: 180, 6: 90, 8: 270 };

export interface PreviewOrder {
  /** With `bytes`, only its extension counts. */
  path: string;
  bytes?: Uint8Array | undefined;
  isVideo: boolean;
  /** Default: small. */
  size?: keyof typeof SIZES;
}

/** A JPEG, or what is wrong with the file. Other failures are thrown. */
export type Preview = Uint8Array | { damage: string };

function fitted(
  { width, height }: { width: number; height: number },
  longSide: number,
): [width: number, height: number] {
  const scale = Math.min(1, longSide / Math.max(width, height));
  return [Math.max(1, Math.round(width * scale)), Math.max(1, Math.round(height * scale))];
}

function readPicture(disk: Disk, path: string): Buffer {
  return withRegularFile(disk, path, (file, size) => {
    if (size > LARGEST_PICTURE_BYTES) throw new Error("it is too large for a preview");
    return bytesOf(file, size).read(0, size);
  });
}

async function picturePixels(bytes: Buffer, longSide: number): Promise<Pixels> {
  const picture = await openPicture(bytes);
  return applyProfile(await picture.pixels(...fitted(picture, longSide), true), picture.profile);
}

/** Cameras put finished JPEGs into their RAW files. This takes the first that is large enough, or else the largest. */
async function rawPreview(raw: Buffer, longSide: number): Promise<{ pixels: Pixels; turn: number }> {
  let best: { pixels: Pixels; turn: number } | undefined;
  for (let at = 0, tried = 0; (at = raw.indexOf("ffd8ff", at + 1, "hex")) > 0 && tried++ < MOST_EMBEDDED;) {
    const jpeg = raw.subarray(at);
    const pixels = await picturePixels(jpeg, longSide).catch(() => undefined);
    if (!pixels || pixels.data.length <= (best?.pixels.data.length ?? 0)) continue;
    const isUpright = (await sharp(jpeg).metadata()).orientation !== undefined;
    best = { pixels, turn: isUpright ? 0 : (TURNS[await readOrientation(raw)] ?? 0) };
    if (Math.max(pixels.width, pixels.height) === longSide) break;
  }
  // Some hold a small TIFF instead.
  const pixels = best?.pixels ?? (await picturePixels(raw, longSide).catch(() => undefined));
  if (!pixels) throw new Error("it holds no preview");
  return { pixels, turn: best?.turn ?? 0 };
}

async function videoPixels(path: string, timeout: number, longSide: number): Promise<Pixels> {
  const [{ decodeFrames, eachRecord, withInput }, { errorFrom, probeVideo }] = await Promise.all([
    import("./ffmpeg.js"),
    import("./ffprobe.js"),
  ]);
  return withInput(path, { timeout, isStopped: () => false }, async (input) => {
    const video = await probeVideo(input);
    if (!video) throw new Error("it holds no footage");
    const [width, height] = fitted(video, longSide);
    const filters = [`scale=${width}:${height}`, "format=rgb24"];
    const frames: Buffer[] = [];
    let complaints = "";
    // The very first frame is often black.
    for (const from of [video.seconds / 5, 0]) {
      const order = { stream: video.stream, from, count: 1, filters, bytes: 3 * width * height };
      complaints = await eachRecord(decodeFrames(input, order), (frame) => frames.push(frame));
      if (frames[0]) return { width, height, data: frames[0] };
    }
    throw complaints ? errorFrom(complaints, input) : new Error("no frame decodes");
  });
}

async function pixelsOf(
  disk: Disk,
  { path, bytes, isVideo }: PreviewOrder,
  longSide: number,
): Promise<{ pixels: Pixels; turn?: number }> {
  if (isVideo) return { pixels: await videoPixels(path, USUAL_FFMPEG_TIMEOUT, longSide) };
  const picture = bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : readPicture(disk, path);
  return RAW.has(extensionOf(path))
    ? rawPreview(picture, longSide)
    : { pixels: await picturePixels(picture, longSide) };
}

/** Formats that sharp surely knows. Of any other, "not a picture" may only mean that it has no decoder. */
const DECODABLE = /^(jpe?g|png|gif|webp|avif|hei[cf])$/;

export async function makePreview(disk: Disk, order: PreviewOrder): Promise<Preview> {
  const { longSide, quality } = SIZES[order.size ?? "small"];
  try {
    const { pixels, turn = 0 } = await pixelsOf(disk, order, longSide);
    const { width, height, data } = pixels;
    return await sharp(data, { raw: { width, height, channels: 3 } })
      .rotate(turn)
      .jpeg({ quality, optimiseCoding: order.size !== "full" })
      .toBuffer();
  } catch (error) {
    const isJudged = order.isVideo || DECODABLE.test(extensionOf(order.path));
    if (isJudged && error instanceof DecodeError && error.undecoded.failure === "damaged")
      return { damage: error.undecoded.why };
    throw error;
  }
}
