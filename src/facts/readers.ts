import { sampleDigest } from "../duplicates/exact/sample.js";
import { sniff } from "../formats/sniff.js";
import { USUAL_FFMPEG_TIMEOUT } from "../model/looks.js";
import type { ReaderName, Readings } from "../model/readings.js";
import { readTakeoutJson } from "../sources/takeout/json.js";
import { hashFile, withBytes, withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";

export interface ReadOrder {
  path: string;
  reader: ReaderName;
  /** Seconds that ffmpeg may go without an answer. */
  timeout?: number | undefined;
}

let mediaReader: Promise<typeof import("../formats/media/read-media.js")> | undefined;

type Read<Reading> = (disk: Disk, order: ReadOrder, isStopped: () => boolean) => Reading | Promise<Reading>;

const READERS: { [Name in ReaderName]: Read<Readings[Name]> } = {
  sample: (disk, { path }) => withRegularFile(disk, path, sampleDigest),
  sha256: (disk, { path }) => hashFile(disk, path),
  sniffed: (disk, { path }) => withBytes(disk, path, sniff),
  takeout: (disk, { path }) => withBytes(disk, path, (bytes) => Promise.resolve(readTakeoutJson(bytes))),
  media: (disk, { path }) =>
    withBytes(disk, path, async (bytes) =>
      (await (mediaReader ??= import("../formats/media/read-media.js"))).readMedia(bytes),
    ),
  picture: async (disk, { path }) =>
    withBytes(disk, path, (await import("../duplicates/similar/compare/picture-look.js")).lookAtPicture),
  video: (disk, { path, timeout = USUAL_FFMPEG_TIMEOUT }, isStopped) =>
    withBytes(disk, path, async (bytes) =>
      (await import("../duplicates/similar/compare/video-look.js")).lookAtVideo(bytes, { timeout, isStopped }),
    ),
  chunks: async (disk, { path }) => (await import("../duplicates/chunks/sketch.js")).sketchFile(disk, path),
};

export function runReader(
  disk: Disk,
  order: ReadOrder,
  isStopped: () => boolean,
): Readings[ReaderName] | Promise<Readings[ReaderName]> {
  return READERS[order.reader](disk, order, isStopped);
}
