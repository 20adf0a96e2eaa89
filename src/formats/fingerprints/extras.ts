/**
 * What a file holds beside the picture or footage that is compared. A number is how much of it there is, or 1.
 * What a file lacks is left out.
 */
export interface Extras {
  hdr?: number;
  dolbyVision?: number;
  gainMap?: number;
  bitDepth?: number;
  /** Pictures a second. Each field of an interlaced video is one. */
  frameRate?: number;
  alpha?: number;
  stereo?: number;
  depth?: number;
  sphere?: number;
  /** Further pictures, or further tracks of footage. */
  views?: number;
  layers?: number;
  motion?: number;
  sounds?: number;
  channels?: number;
  subtitles?: number;
  /** Of its sound and subtitle tracks. */
  languages?: string[];
  chapters?: number;
  attachments?: number;
  /** A route, the camera's movements, or temperatures. */
  sensorData?: number;
  /** The settings of an editor that leaves the pixels as they are. */
  adjustments?: number;
  /** What an editor needs to change it again, such as a diagram's shapes or a clipping path. */
  drawing?: number;
  /** Where a map or an aerial picture lies. */
  mapPosition?: number;
  /** More than a few fields of a kind that is not known here. */
  unknownData?: number;
  captions?: string[];
  /** Its author and its copyright. */
  credits?: string[];
  /** Colour labels, flags, and ratings in a program's own fields. */
  marks?: string[];
}

export function withoutLacking(extras: { [Name in keyof Extras]: Extras[Name] | boolean | undefined }): Extras {
  return Object.fromEntries(
    Object.entries(extras).flatMap(([name, value]) =>
      (Array.isArray(value) ? value.length > 0 : value) ? [[name, value === true ? 1 : value]] : [],
    ),
  );
}
