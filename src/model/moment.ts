/** A reading of a clock on the wall, as "YYYY-MM-DDTHH:mm:ss". It has no time zone and is never converted. */
export type WallTime = string;

/** When something happened: wall-clock time as written, or an instant in milliseconds since 1970 UTC. */
export type Moment = WallTime | number;

/** Where the date of a shot can come from. */
export const DATE_SOURCES = ["embedded", "sidecar", "filename", "uploaded", "modified"] as const;
export type DateSource = (typeof DATE_SOURCES)[number];
