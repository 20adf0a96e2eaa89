import type { Looked, PictureLook, VideoLook } from "./looks.js";
import type { Media } from "./media.js";
import type { TakeoutJson } from "./takeout.js";

/** What each reader learns from a file's bytes. All of it is plain JSON, and is cached. */
export interface Readings {
  /** A digest of a few KiB. It can only tell files apart. */
  sample: number;
  sha256: string;
  /** The media type that the first bytes show; "text/plain" for any text, and "" if they show none. */
  sniffed: string;
  /** `false` for a file in none of the formats of pictures, video and sound. */
  media: Media | false;
  takeout: TakeoutJson;
  /** Fingerprints, which take decoding. */
  picture: Looked<PictureLook>;
  video: Looked<VideoLook>;
  /** Its length without runs of zeros, and the lowest ids of its content-defined chunks. */
  chunks: { bytes: number; ids: number[] };
}

export type ReaderName = keyof Readings;

/** Raise a reader's number when it would give another answer, so that cached answers are read again. */
export const READER_VERSIONS: Record<ReaderName, number> = {
  sample: 1,
  sha256: 1,
  sniffed: 1,
  media: 1,
  takeout: 1,
  picture: 1,
  video: 1,
  chunks: 1,
};

/** An entry of an archive, with what was read from it or else why it is unusable. */
export interface ArchivedFile {
  name: string;
  size: number;
  mtime: number;
  readings?: Partial<Readings>;
  fault?: string | undefined;
}
