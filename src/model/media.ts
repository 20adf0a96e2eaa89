import type { Moment } from "./moment.js";

/** What the headers of a picture, video, sound file or XMP sidecar say. */
export interface Media {
  /** When it may have been shot, the most trusted first. Which of them lie in the future is not for a cache to say. */
  dates?: Moment[];
  width?: number;
  height?: number;
  /** Seconds. */
  duration?: number;
  bitrate?: number;
  codec?: string;
  make?: string;
  model?: string;
  lat?: number;
  lon?: number;
  tags?: MusicTags;
  /** Why facts are missing, in words that fit after a colon. */
  damage?: string;
}

export interface MusicTags {
  artist?: string;
  albumArtist?: string;
  album?: string;
  title?: string;
  track?: number;
  disc?: number;
  year?: number;
  genre?: string;
}
