import { crc32, deflateSync } from "node:zlib";
import sharp, { type Metadata, type Region, type Sharp } from "sharp";
import { DecodeError } from "./undecoded.js";

/** Decoding this many takes up to 1 GB in each thread. */
const MOST_PIXELS = 250_000_000;
/** Neither white nor black, so that a cut-out differs from the same subject on a plain ground. */
const BEHIND_TRANSPARENCY = "#808080";

// Its cache would give the old pixels of a file that was written again.
sharp.cache(false);

/** Three bytes a pixel: red, green and blue. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array;
}

/** A part of a picture that is upright, then turned clockwise, and then stretched to this size. */
export interface Cutout {
  width: number;
  height: number;
  part: Region;
  turns?: number;
}

export interface Picture {
  bytes: Buffer;
  /** As displayed. */
  width: number;
  height: number;
  metadata: Metadata;
  /** The colour profile that `pixels` leaves unapplied. */
  profile: Buffer | undefined;
  /** Stretches it to this size, upright. `rough` is faster, and may be off by a pixel at the far edges. */
  pixels(width: number, height: number, rough?: boolean): Promise<Pixels>;
  cutOut(cutout: Cutout): Promise<Pixels>;
  /** Many files have a channel for it that hides nothing. */
  isTransparent(): Promise<boolean>;
}

const OUT_OF_MEMORY = /out of memory|insufficient memory|allocat|enlarge memory/i;
const UNSUPPORTED = /not (been )?(built|compiled|configured|implemented|supported)|unsupported|no decoding plugin/i;

function classify(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof DecodeError || OUT_OF_MEMORY.test(error.message)) return error;
  const why = error.message.trim().split("\n")[0] ?? "";
  // The callers pass only formats that sharp knows, so one that it does not recognize has lost its header.
  if (why.includes("unsupported image format")) return new DecodeError("damaged", "it is not a picture");
  return new DecodeError(UNSUPPORTED.test(error.message) ? "no decoder" : "damaged", why);
}

/** sharp reads the headers of HEIC, but has no decoder for its pixels. */
async function decodeHeic(bytes: Buffer): Promise<{ width: number; height: number; data: Uint8ClampedArray }> {
  const { default: decode } = await import("heic-decode");
  // libheif prints its reasons, and stdout is for results.
  const { log } = console;
  const reasons: string[] = [];
  console.log = (...parts: unknown[]) => void reasons.push(parts.map((part) => JSON.stringify(part)).join(" "));
  try {
    return await decode({ buffer: bytes });
  } catch (error) {
    const isCutShort = /end of (file|data)|outside of file|file bounds/i.test(reasons.join());
    if (isCutShort) throw new DecodeError("damaged", "it ends early");
    if (error instanceof Error && OUT_OF_MEMORY.test(error.message)) throw error;
    throw new DecodeError("no decoder", "it is a form of HEIC that the decoder does not read");
  } finally {
    console.log = log;
  }
}

async function toRaw(image: Sharp): Promise<Buffer> {
  try {
    return await image.raw().toBuffer();
  } catch (error) {
    throw classify(error);
  }
}

async function open(bytes: Buffer, page: number): Promise<Picture> {
  const metadata = await sharp(bytes, { page, limitInputPixels: false, failOn: "none" }).metadata();
  if (metadata.width * metadata.height > MOST_PIXELS) {
    const why = `${metadata.width}×${metadata.height} is past the limit of ${MOST_PIXELS / 1e6} megapixels`;
    throw new DecodeError("too large", why);
  }
  const heic = metadata.compression === "hevc" ? await decodeHeic(bytes) : undefined;
  const { width, height } = heic ?? metadata.autoOrient;

  const isRgb = metadata.space === "srgb" || metadata.space === "rgb16";
  // Cameras write JPEGs that draw warnings, and those are whole pictures.
  const upright = (): Sharp =>
    heic
      ? sharp(heic.data, { raw: { width, height, channels: 4 }, limitInputPixels: false })
      : sharp(bytes, {
          page,
          autoOrient: true,
          ignoreIcc: metadata.space !== "cmyk",
          limitInputPixels: false,
          failOn: "error",
        });
  const toRgb = (image: Sharp): Promise<Buffer> =>
    toRaw(image.flatten({ background: BEHIND_TRANSPARENCY }).toColourspace("srgb"));
  return {
    bytes,
    width,
    height,
    metadata,
    profile: isRgb ? metadata.icc : undefined,
    async pixels(toWidth, toHeight, rough = false) {
      const options = { fit: "fill", kernel: rough ? "linear" : "lanczos3", fastShrinkOnLoad: rough } as const;
      return { width: toWidth, height: toHeight, data: await toRgb(upright().resize(toWidth, toHeight, options)) };
    },
    async cutOut({ part, turns = 0, ...size }) {
      const turned = turns === 0 ? upright() : upright().rotate(90 * turns);
      const stretched = turned.resize({ ...size, fit: "fill", fastShrinkOnLoad: false });
      return { width: part.width, height: part.height, data: await toRgb(stretched.extract(part)) };
    },
    async isTransparent() {
      if (!metadata.hasAlpha) return false;
      const alpha = await toRaw(upright().toColourspace("srgb").extractChannel("alpha"));
      return alpha.some((level) => level < 255);
    },
  };
}

/** Takes bytes, as sharp can open no path that is not UTF-8. What is wrong with them rises as a `DecodeError`. */
export async function openPicture(bytes: Buffer, page = 0): Promise<Picture> {
  try {
    return await open(bytes, page);
  } catch (error) {
    throw classify(error);
  }
}

const PNG_HEADER_BYTES = 33;

/** Converts to sRGB. sharp takes a profile only from a file, so the pixels are wrapped in a PNG that carries it. */
export async function applyProfile(pixels: Pixels, profile: Buffer | undefined): Promise<Pixels> {
  if (!profile) return pixels;
  const { width, height, data } = pixels;
  const png = await sharp(data, { raw: { width, height, channels: 3 } })
    .png({ compressionLevel: 0 })
    .toBuffer();
  const chunk = Buffer.concat([Buffer.from("????iCCPicc\0\0"), deflateSync(profile, { level: 0 }), Buffer.alloc(4)]);
  chunk.writeUInt32BE(chunk.length - 12);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  const tagged = Buffer.concat([png.subarray(0, PNG_HEADER_BYTES), chunk, png.subarray(PNG_HEADER_BYTES)]);
  return { width, height, data: await sharp(tagged, { failOn: "none" }).raw().toBuffer() };
}
