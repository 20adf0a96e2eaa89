import { type Moment, timeOf, WALL_TIME_LENGTH, type WallTime } from "../model/moment.js";

const DAY_MS = 86_400_000;

/** The present moment and the user's time zone, handed to code that must not read them itself. */
export interface Clock {
  readonly now: number;
  /** Whether an instant is yet to come. */
  isAhead(instant: number): boolean;
  wallTime(moment: Moment): WallTime;
  instant(moment: Moment): number;
}

export function createClock(now: number, timeZone: string | undefined): Clock {
  let format: Intl.DateTimeFormat | undefined;
  const exactOffset = (instant: number): number => {
    format ??= new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };

  // Intl is slow, so it is asked twice a day of the calendar, and for each moment only on days when clocks change.
  const offsetsByDay = new Map<number, number | "changes">();
  const offsetAt = (instant: number): number => {
    const day = Math.floor(instant / DAY_MS);
    let offset = offsetsByDay.get(day);
    if (offset === undefined) {
      const atStart = exactOffset(day * DAY_MS);
      offset = atStart === exactOffset((day + 1) * DAY_MS) ? atStart : "changes";
      offsetsByDay.set(day, offset);
    }
    return offset === "changes" ? exactOffset(instant) : offset;
  };

  return {
    now,
    isAhead: (instant) => instant >= now,
    wallTime: (moment) =>
      (typeof moment === "string" ? moment : new Date(moment + offsetAt(moment)).toISOString()).slice(
        0,
        WALL_TIME_LENGTH,
      ),
    instant(moment) {
      const asUtc = timeOf(moment);
      if (typeof moment === "number" || moment.length > WALL_TIME_LENGTH) return asUtc;
      return asUtc - offsetAt(asUtc - offsetAt(asUtc));
    },
  };
}

/** The same clock. It calls `onPassing` whenever it gives an answer that time will change. */
export function watchedClock(clock: Clock, onPassing: () => void): Clock {
  return {
    ...clock,
    get now() {
      onPassing();
      return clock.now;
    },
    isAhead(instant) {
      if (clock.isAhead(instant)) onPassing();
      return clock.isAhead(instant);
    },
  };
}
