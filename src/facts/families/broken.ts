import { type Undecoded, USUAL_FFMPEG_TIMEOUT } from "../../formats/decoders/undecoded.js";
import type { Fingerprinted, PictureFingerprint, VideoFingerprint } from "../../formats/fingerprints/fingerprint.js";
import { extensionOf } from "../../model/paths.js";
import { withContent } from "../../volumes/archives/packed.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";
import { nameFact } from "./file.js";
import { typeOf } from "./type.js";

// These decode a file. Their fingerprints also serve the search for similar files.
export const PICTURE_READER: ReaderDefinition<Fingerprinted<PictureFingerprint>> = {
  version: 3,
  phase: "Fingerprinting pictures",
  bytes: (size) => size,
  effort: 4 * 1024 * 1024,
  usesOnlyDisk: false,
  read: async (disk, file) =>
    withContent(disk, file, (await import("../../formats/fingerprints/picture.js")).fingerprintPicture),
};

export const VIDEO_READER: ReaderDefinition<Fingerprinted<VideoFingerprint>> = {
  version: 4,
  phase: "Fingerprinting videos",
  bytes: (size) => Math.min(size, 1024 * 1024),
  effort: 24 * 1024 * 1024,
  usesOnlyDisk: false,
  read: (disk, { path, timeout = USUAL_FFMPEG_TIMEOUT }, isStopped) =>
    withBytes(disk, path, async (bytes) =>
      (await import("../../formats/fingerprints/video.js")).fingerprintVideo(bytes, { timeout, isStopped }),
    ),
};

const DECODED_PICTURES = /^image\/(jpeg|a?png|gif|webp|hei[cf]|avif)/;

/** The reader that decodes a file with these facts, if there is one. */
export function decoderFor(kind: string, mime: string, extension: string): "picture" | "video" | undefined {
  if (kind === "video") return "video";
  // Many RAW formats pass for a TIFF that holds a small preview, and must never be taken for a copy of their JPEG.
  const isDecoded = mime === "image/tiff" ? /^tiff?$/.test(extension) : DECODED_PICTURES.test(mime);
  return isDecoded ? "picture" : undefined;
}

export function unknownFormat(mime: string): Undecoded {
  return { failure: "unknown format", why: mime };
}

function isBroken(source: FactSource): boolean {
  const { kind, mime } = typeOf(source);
  if (kind !== "image" && kind !== "video") return false;
  const decoder = decoderFor(kind, mime, extensionOf(nameFact(source)));
  const fingerprint = decoder ? source.reading(decoder) : unknownFormat(mime);
  if (!fingerprint || !("failure" in fingerprint) || source.isWaiting) return false;
  if (fingerprint.failure !== "damaged") source.reportUndecoded?.(fingerprint);
  return fingerprint.failure === "damaged";
}

export const BROKEN_FACTS = {
  broken: {
    type: "boolean",
    cost: Cost.wholeFile,
    about: "Whether it is an image or video that is cut short, has a hole or does not decode.",
    get: isBroken,
  },
} satisfies FactFamily;
