/**
 * A reading of a clock on the wall, as "YYYY-MM-DDTHH:mm:ss". It has no time zone and is never converted.
 * One that is known only roughly ends early: "1993-08", or "1993".
 */
export type WallTime = string;

/**
 * When something happened: wall-clock time as written, or an instant in milliseconds since 1970 UTC.
 * An instant whose local time is known is that wall-clock time with its offset, such as "+02:00", behind it.
 */
export type Moment = WallTime | number;

const FIRST_MOMENT = "0000-01-01T00:00:00";
export const WALL_TIME_LENGTH = FIRST_MOMENT.length;

export const isRough = (moment: Moment): boolean => typeof moment === "string" && moment.length < WALL_TIME_LENGTH;

/** The first second of a date that may end early. */
export const startOf = (date: string): WallTime => date + FIRST_MOMENT.slice(date.length);

/** Milliseconds since 1970. A wall-clock time is read as if it were UTC. */
export function timeOf(moment: Moment): number {
  if (typeof moment === "number") return moment;
  return Date.parse(moment.length > WALL_TIME_LENGTH ? moment : `${startOf(moment)}Z`);
}

/** Where the date of a shot can come from. */
export const DATE_SOURCES = ["embedded", "sidecar", "filename", "folder", "uploaded", "modified"] as const;
export type DateSource = (typeof DATE_SOURCES)[number];

/** What can tell the local time of an instant. */
export const ZONE_SOURCES = ["offset", "gps"] as const;
export type ZoneSource = (typeof ZONE_SOURCES)[number];
