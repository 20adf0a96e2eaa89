import type { Undecoded } from "../decoders/undecoded.js";

/** It decodes, but is never matched: it is blank, has several pages, or holds no footage. */
export interface Unmatchable {
  unmatchable: true;
}

/** What comparing a file in full has shown. It is cached with the fingerprint. */
interface Compared {
  /** Its difference from other files, by their digests. */
  differences?: Record<string, number>;
  /** It plays, but parts of it decode with errors. */
  glitches?: true;
}

/** What is cached of a picture, to shortlist and to rank it. */
export interface PictureFingerprint extends Compared {
  width: number;
  height: number;
  /** A few hundred bytes each, in base64. There is a second where a colour profile changes the picture. */
  thumbnails: string[];
  /** How little it was compressed, on the scale of JPEG's quality setting. */
  quality: number;
  /** 1 for a motion photo, which has a video inside. */
  tracks: number;
}

/** A part of a frame, in shares of its width and height. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** What is cached of a video, to shortlist and to rank it. */
export interface VideoFingerprint extends Compared {
  /** As displayed. */
  width: number;
  height: number;
  seconds: number;
  frameRate: number;
  /** The index of its video stream. */
  stream: number;
  hasSound: boolean;
  /** How many sound and subtitle tracks it has. */
  tracks: number;
  /** What lies inside its black bars. */
  content: Box;
  /** Tiny frames from a few moments, each moment's in base64. */
  glimpses: string[];
}

export type MediaFingerprint = PictureFingerprint | VideoFingerprint;

export type Fingerprinted<Found extends MediaFingerprint> = Found | Undecoded | Unmatchable;

export function isFingerprint<Found extends MediaFingerprint>(
  reading: Fingerprinted<Found> | undefined,
): reading is Found {
  return reading !== undefined && "width" in reading;
}
