/** A reading of a clock on the wall, as "YYYY-MM-DDTHH:mm:ss". It has no time zone and is never converted. */
export type WallTime = string;

/** When something happened: wall-clock time as written, or an instant in milliseconds since 1970 UTC. */
export type Moment = WallTime | number;
