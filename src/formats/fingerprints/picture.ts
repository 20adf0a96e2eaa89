import type { ByteSource } from "../../model/bytes.js";
import { applyProfile, openPicture, type Picture } from "../decoders/pictures.js";
import { asUndecoded, DecodeError } from "../decoders/undecoded.js";
import type { Fingerprinted, PictureFingerprint } from "./fingerprint.js";
import { planesOf, range } from "./planes.js";
import { thumbnailOf } from "./thumbnail.js";

/** Large enough that a JPEG decoded at an eighth of its size still lines up with its copies. */
const WORKING_SIDE = 192;
/** With less between its lightest and its darkest part, a picture is blank. */
const LEAST_CONTRAST = 12;
/** Icons and the like have too few pixels to tell a copy from a variant. */
const LEAST_SIDE = 48;
const MOST_BYTES = 2 ** 30;

/** The sum of the brightness table in the JPEG standard, which quality 50 stands for. */
const STANDARD_TABLE_SUM = 3688;
/** These formats keep no setting, so each gets the quality that it is mostly used at. */
const USUAL_QUALITY = { hevc: 95, av1: 75, webp: 75, gif: 30 };
const LOSSLESS = 100;

/** Works back from the first quantization table to the setting that would give it. */
function jpegQuality(bytes: Buffer): number {
  for (let at = 2; at + 69 <= bytes.length && bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    if (bytes[at + 1] !== 0xdb) continue;
    if ((bytes[at + 4] ?? 0) >> 4 !== 0) break;
    const percent = (100 * bytes.subarray(at + 5, at + 69).reduce((sum, step) => sum + step, 0)) / STANDARD_TABLE_SUM;
    return Math.round(percent <= 100 ? 100 - percent / 2 : 5000 / percent);
  }
  return 10;
}

function qualityOf({ metadata: { format, compression } }: Picture, bytes: Buffer): number {
  if (format === "jpeg") return jpegQuality(bytes);
  if (format === "webp") return bytes.subarray(0, 4096).includes("VP8L") ? LOSSLESS : USUAL_QUALITY.webp;
  if (format === "gif") return USUAL_QUALITY.gif;
  return compression === undefined ? LOSSLESS : USUAL_QUALITY[compression];
}

/** An animated PNG shows as its first frame, with no sign of the others. */
function hasMoreFrames({ metadata: { format, pages = 1 } }: Picture, bytes: Buffer): boolean {
  return pages > 1 || (format === "png" && bytes.subarray(0, bytes.indexOf("IDAT")).includes("acTL"));
}

const SAMSUNG_TRAILER = "MotionPhoto_Data";

function hasVideo({ metadata: { xmp } }: Picture, bytes: Buffer): boolean {
  const isAnnounced = xmp?.includes("MotionPhoto") === true || xmp?.includes("MicroVideo") === true;
  // The tags outlive the video when a program copies them.
  return (isAnnounced || bytes.includes(SAMSUNG_TRAILER)) && bytes.includes("ftyp", 16);
}

export function readWhole(source: ByteSource): Buffer {
  if (source.size > MOST_BYTES) throw new DecodeError("too large", "it is past the limit of 1 GiB for a picture");
  return source.read(0, source.size);
}

async function decode(source: ByteSource): Promise<Fingerprinted<PictureFingerprint>> {
  if (source.size === 0) throw new DecodeError("damaged", "it is empty");
  const bytes = readWhole(source);
  const picture = await openPicture(bytes);
  const { width, height, profile } = picture;
  const pixels = await picture.pixels(WORKING_SIDE, WORKING_SIDE, true);
  const isBlank = range(planesOf(pixels, 2)[0].values) < LEAST_CONTRAST;
  if (isBlank || Math.min(width, height) < LEAST_SIDE || hasMoreFrames(picture, bytes)) return { unmatchable: true };

  // Some programs convert the colours of a copy, and others just drop the profile.
  const plain = thumbnailOf(pixels);
  const converted = profile ? thumbnailOf(await applyProfile(pixels, profile)) : plain;
  const isChanged = converted.some((value, at) => Math.abs(value - (plain[at] ?? 0)) > 1);
  return {
    width,
    height,
    thumbnails: (isChanged ? [plain, converted] : [plain]).map((thumbnail) => thumbnail.toString("base64")),
    quality: qualityOf(picture, bytes),
    tracks: hasVideo(picture, bytes) ? 1 : 0,
  };
}

export function fingerprintPicture(source: ByteSource): Promise<Fingerprinted<PictureFingerprint>> {
  return decode(source).catch(asUndecoded);
}
