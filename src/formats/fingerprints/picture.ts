import type { ByteSource } from "../../model/bytes.js";
import { isPictureCutShort } from "../decoders/cut-short.js";
import { applyProfile, openPicture, type Picture } from "../decoders/pictures.js";
import { asUndecoded, DecodeError } from "../decoders/undecoded.js";
import type { Fingerprinted, PictureFingerprint } from "./fingerprint.js";
import { jpegQuality, jpegSteps } from "./jpeg-steps.js";
import { planesOf, range } from "./planes.js";
import { thumbnailOf } from "./thumbnail.js";

/** Large enough that a JPEG decoded at an eighth of its size still lines up with its copies. */
const WORKING_SIDE = 192;
/** With less between its lightest and its darkest part, a picture is blank. */
const LEAST_CONTRAST = 12;
/** Icons and the like have too few pixels to tell a copy from a variant. */
const LEAST_SIDE = 48;
const MOST_BYTES = 2 ** 30;

/** An animated PNG shows as its first frame, with no sign of the others. */
function hasMoreFrames({ metadata: { format, pages = 1 } }: Picture, bytes: Buffer): boolean {
  return pages > 1 || (format === "png" && bytes.subarray(0, bytes.indexOf("IDAT")).includes("acTL"));
}

export function readWhole(source: ByteSource): Buffer {
  if (source.size > MOST_BYTES) throw new DecodeError("too large", "it is past the limit of 1 GiB for a picture");
  return source.read(0, source.size);
}

async function decode(source: ByteSource): Promise<Fingerprinted<PictureFingerprint>> {
  if (source.size === 0) throw new DecodeError("damaged", "it is empty");
  const bytes = readWhole(source);
  if (isPictureCutShort(bytes)) throw new DecodeError("damaged", "it ends early");
  const picture = await openPicture(bytes);
  const { width, height, profile } = picture;
  const pixels = await picture.pixels(WORKING_SIDE, WORKING_SIDE, true);
  const isBlank = range(planesOf(pixels, 2)[0].values) < LEAST_CONTRAST;
  if (isBlank || Math.min(width, height) < LEAST_SIDE || hasMoreFrames(picture, bytes)) return { unmatchable: true };

  // Some programs convert the colours of a copy, and others just drop the profile.
  const plain = thumbnailOf(pixels);
  const converted = profile ? thumbnailOf(await applyProfile(pixels, profile)) : plain;
  const isChanged = converted.some((value, at) => Math.abs(value - (plain[at] ?? 0)) > 1);
  const steps = picture.metadata.format === "jpeg" ? jpegSteps(bytes) : undefined;
  return {
    width,
    height,
    thumbnails: (isChanged ? [plain, converted] : [plain]).map((thumbnail) => thumbnail.toString("base64")),
    ...(steps && { quality: jpegQuality(steps) }),
  };
}

export function fingerprintPicture(source: ByteSource): Promise<Fingerprinted<PictureFingerprint>> {
  return decode(source).catch(asUndecoded);
}
