import { createRequire } from "node:module";
import { offsetBetween } from "../../formats/calendar.js";
import { obtain } from "../../model/collections.js";
import { isRough, type Moment, timeOf, WALL_TIME_LENGTH, type WallTime, type ZoneSource } from "../../model/moment.js";
import { type Clock, createClock } from "../clock.js";
import type { FactSource } from "../definition.js";
import { nameFact } from "../families/file.js";
import { headersOf, mediaOf, positionOf, shotsOf, sidecarsOf } from "../headers.js";
import { dateInOwnName } from "./candidates.js";

// A fact cannot wait for an `import`, and most plans never need the map.
const require = createRequire(import.meta.url);
let zoneAt: ((lat: number, lon: number) => string) | undefined;
const clocks = new Map<string, Clock>();

/** Pixel phones and OneDrive name files by UTC. */
const NAMED_BY_UTC = /^PXL_|_iOS\b|\dZ\b/;

/** The offset at which a file's name spells an instant. A video is named at its start, and may be stamped at its end. */
export function offsetInName(main: FactSource, instant: number): number | undefined {
  const named = dateInOwnName(main);
  if (!hasTimeOfDay(named)) return undefined;
  return offsetBetween(named, instant) ?? offsetBetween(named, instant - (mediaOf(main)?.duration ?? 0) * 1000);
}

function hasTimeOfDay(moment: Moment | undefined): moment is WallTime {
  return typeof moment === "string" && !isRough(moment) && !moment.endsWith("T00:00:00");
}

/** Each gives minutes east of UTC. */
const OFFSETS: Record<ZoneSource, (main: FactSource, instant: number) => number | undefined> = {
  offset(main, instant) {
    for (const { offset, dates = [] } of headersOf(main, [...shotsOf(main), ...sidecarsOf(main)])) {
      const shown = dates.filter(hasTimeOfDay).map((wall) => offsetBetween(wall, instant));
      const found = offset ?? shown.find((each) => each !== undefined);
      if (found !== undefined) return found;
    }
    return NAMED_BY_UTC.test(nameFact(main)) ? undefined : offsetInName(main, instant);
  },
  gps(main, instant) {
    const { lat, lon } = positionOf(main) ?? {};
    if (lat === undefined || lon === undefined) return undefined;
    zoneAt ??= require("@photostructure/tz-lookup") as typeof import("@photostructure/tz-lookup");
    try {
      const clock = obtain(clocks, zoneAt(lat, lon), (zone) => createClock(0, zone));
      return Math.round((timeOf(clock.wallTime(instant)) - instant) / 60_000);
    } catch (error) {
      // The zone is newer than this Node.js.
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  },
};

/** The offset of the zone in which a file was shot, if `zoneFrom` allows to go by its place. */
export function offsetAtPlace(main: FactSource, moment: Moment): number | undefined {
  if (!main.settings.zoneFrom?.includes("gps")) return undefined;
  const near = OFFSETS.gps(main, timeOf(moment));
  return typeof moment === "number" || near === undefined ? near : OFFSETS.gps(main, timeOf(moment) - near * 60_000);
}

export function withOffset(instant: number, minutes: number): string {
  const local = new Date(instant + minutes * 60_000).toISOString().slice(0, WALL_TIME_LENGTH);
  return `${local}${minutes < 0 ? "-" : "+"}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
}

/** An instant as the clocks showed it where the file was shot, if one of `zoneFrom` knows that. */
export function inLocalTime(instant: number, main: FactSource): Moment {
  for (const from of main.settings.zoneFrom ?? []) {
    const minutes = OFFSETS[from](main, instant);
    if (minutes !== undefined) return withOffset(instant, minutes);
  }
  return instant;
}
