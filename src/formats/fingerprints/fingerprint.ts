import type { Undecoded } from "../decoders/undecoded.js";
import type { Extras } from "./extras.js";

/** It decodes, but is never matched: it is blank, has several pages, or holds no footage. */
export interface Unmatchable {
  unmatchable: true;
}

/**
 * Why one of two similar files is the better one.
 * - `detail`: it shows detail that the other lacks.
 * - `origin`: the other was made from it.
 * - `size`: they show the same detail, and it takes fewer bytes for that, so the other is likely made from it.
 */
export type Lead = "detail" | "origin" | "size";

/** How a file compares with another. */
export interface Likeness {
  /** 1 is the most that saving or encoding again is expected to do. */
  difference: number;
  /** Neither leads if they are unlike, or have the same pixels. */
  leads?: Lead | undefined;
  trails?: Lead | undefined;
  /** The one that leads has more pixels, but some signs say that it was made from the other. */
  mayBeEnlarged?: true | undefined;
  /** The one with the higher frame rate only repeats frames. */
  repeatsFrames?: true | undefined;
}

/** What comparing a file in full has shown. It is cached with the fingerprint. */
interface Compared {
  /** How it compares with other files, by their digests. */
  likenesses?: Record<string, Likeness>;
  /** Of a picture, they are read once it has a match. */
  extras?: Extras;
  /** It plays, but parts of it decode with errors. */
  glitches?: true;
}

/** What is cached of a picture, to shortlist and to rank it. */
export interface PictureFingerprint extends Compared {
  width: number;
  height: number;
  /** A few hundred bytes each, in base64. There is a second where a colour profile changes the picture. */
  thumbnails: string[];
  /** The quality setting of a JPEG. */
  quality?: number;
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
