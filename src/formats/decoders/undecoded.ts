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

/** Turns a `DecodeError` into a result. */
export function asUndecoded(error: unknown): Undecoded {
  if (error instanceof DecodeError) return error.undecoded;
  throw error;
}

/** Seconds that ffmpeg may go without an answer. */
export const USUAL_FFMPEG_TIMEOUT = 30;
