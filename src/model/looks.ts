/** Why a picture or video has no fingerprint. Only `damaged` makes it `broken`. */
export interface Undecoded {
  failure: "damaged" | "no decoder" | "unknown format" | "too large";
  why: string;
}

/** The content is at fault, or out of reach. Any other error may pass, and so is never cached. */
export class DecodeError extends Error {
  readonly undecoded: Undecoded;

  constructor(failure: Undecoded["failure"], why: string) {
    super(why);
    this.undecoded = { failure, why };
  }
}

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
export interface PictureLook extends Compared {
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
export interface VideoLook extends Compared {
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

export type Look = PictureLook | VideoLook;

export type Looked<Found extends Look> = Found | Undecoded | Unmatchable;

export function isLook<Found extends Look>(reading: Looked<Found> | undefined): reading is Found {
  return reading !== undefined && "width" in reading;
}

/** Turns a `DecodeError` into a result. */
export function asUndecoded(error: unknown): Undecoded {
  if (error instanceof DecodeError) return error.undecoded;
  throw error;
}

export const LEAST_THRESHOLD = 0.1;
/** `duplicates.threshold` goes no higher, so a comparison can stop once a difference is past it. */
export const MOST_THRESHOLD = 3;
/** The difference of two files that no threshold makes similar. */
export const UNLIKE = 99;

export interface Comparison {
  /** 1 is the most that saving or encoding again is expected to do. */
  difference: number;
  /** For each of the two files, whether it decoded with errors. */
  glitches?: [boolean, boolean] | undefined;
}

/** How alike two files must be. */
export interface Strictness {
  /** The greatest difference that counts as a copy. */
  threshold: number;
  /** Seconds that may be cut off a video. */
  durationTolerance: number;
}

export const USUAL_STRICTNESS: Strictness = { threshold: 1, durationTolerance: 1 };
/** Seconds. */
export const USUAL_FFMPEG_TIMEOUT = 30;
