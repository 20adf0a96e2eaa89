import type { Packed } from "../model/archived-entry.js";
import { withBytes } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import type { FileToRead } from "./definition.js";
import { PICTURE_READER, VIDEO_READER } from "./families/broken.js";
import { CHUNKS_READER, DIGESTS_READER, SAMPLE_READER, SHA256_READER } from "./families/digest.js";
import { MEDIA_READER } from "./families/media.js";
import { ICLOUD_READER, META_READER, TAKEOUT_READER } from "./families/exports.js";
import { TYPE_READER } from "./families/type.js";
import { RARE_READER } from "./rare-formats.js";

/** Every reader, by the name under which the cache holds its readings. */
export const READERS = {
  sample: SAMPLE_READER,
  sha256: SHA256_READER,
  digests: DIGESTS_READER,
  chunks: CHUNKS_READER,
  sniffed: TYPE_READER,
  media: MEDIA_READER,
  rare: RARE_READER,
  picture: PICTURE_READER,
  video: VIDEO_READER,
  takeout: TAKEOUT_READER,
  icloud: ICLOUD_READER,
  meta: META_READER,
};

export type ReaderName = keyof typeof READERS;

/** What each reader learns from a file's bytes. */
export type Readings = { [Name in ReaderName]: Awaited<ReturnType<(typeof READERS)[Name]["read"]>> };

/** Gives one reading for each of the readers. */
export async function runReaders(
  disk: Disk,
  order: FileToRead & { readers: readonly ReaderName[] },
  isStopped: () => boolean,
): Promise<Partial<Readings>> {
  const readings: Partial<Record<ReaderName, unknown>> = {};
  const { path, readers } = order;
  if (readers.every((name) => "readOpen" in READERS[name])) {
    await withBytes(disk, path, async (bytes) => {
      for (const name of readers) readings[name] = await READERS[name].readOpen?.(bytes);
    });
  } else for (const name of readers) readings[name] = await READERS[name].read(disk, order, isStopped);
  return readings as Partial<Readings>;
}

/** An entry of an archive, with what was read from it or else why it is unusable. */
export interface ArchivedFile {
  index: number;
  name: string;
  size: number;
  mtime: number;
  packed?: Packed | undefined;
  readings?: Partial<Readings>;
  fault?: string | undefined;
}
