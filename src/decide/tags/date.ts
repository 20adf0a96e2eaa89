import { carriedDates } from "../../facts/dates/candidates.js";
import { offsetAtPlace, withOffset } from "../../facts/dates/local-time.js";
import { type FactSource, isMoment } from "../../facts/definition.js";
import { mainOf } from "../../facts/headers.js";
import type { Subject } from "../../facts/table.js";
import { isMoreExact, offsetBetween } from "../../formats/calendar.js";
import { mediaKindOf } from "../../formats/companion-names.js";
import type { Media } from "../../formats/media/findings.js";
import { isRough, type Moment, timeOf, WALL_TIME_LENGTH, type WallTime } from "../../model/moment.js";

export type Shot = Subject & FactSource;

/** A container and a sidecar are stamped a moment apart. */
const SAME_MOMENT_MS = 5000;

const isWallTime = (moment: Moment | undefined): moment is WallTime =>
  typeof moment === "string" && moment.length === WALL_TIME_LENGTH;

const atOffset = (wall: WallTime, minutes: number): string => withOffset(timeOf(wall) - minutes * 60_000, minutes);

/** A date as tags have it. Where nothing tells the zone, an instant and a video get that of `timezone`. */
export function spelled(moment: Moment, stated: number | undefined, shot: Shot): string {
  const { clock, item } = shot;
  if (typeof moment === "string" && !isWallTime(moment)) return moment;
  const instant = clock.instant(moment);
  const usual = Math.round((timeOf(clock.wallTime(instant)) - instant) / 60_000);
  const offset = stated ?? offsetAtPlace(mainOf(shot), moment);
  if (typeof moment === "number") return withOffset(moment, offset ?? usual);
  return offset === undefined && mediaKindOf(item.name) !== "video" ? moment : atOffset(moment, offset ?? usual);
}

/** The offset that follows from one moment being known both as an instant and as a time on the wall. */
function offsetOf(taken: Moment, others: readonly (Moment | undefined)[]): number | undefined {
  for (const other of others) {
    const [wall, instant] = typeof taken === "number" ? [other, taken] : [taken, other];
    const offset = isWallTime(wall) && typeof instant === "number" ? offsetBetween(wall, instant) : undefined;
    if (offset !== undefined) return offset;
  }
  return undefined;
}

/** The date to write for a file with these headers: one that it lacks or has wrong, or its own with an offset. */
export function dateLackingIn(file: Media, shot: Shot): string | undefined {
  const [taken, from] = [shot.facts("taken"), shot.facts("takenFrom")];
  // Programs fall back on a file's time by themselves.
  if (!isMoment(taken) || from === "modified") return undefined;
  const isSet = from === "config" || from === "decision";
  const [own] = file.dates ?? [];
  const shown = isSet ? undefined : offsetOf(taken, [...(file.dates ?? []), ...carriedDates(mainOf(shot))]);
  const date = spelled(taken, file.offset ?? shown, shot);
  // As long as it is written somewhere, the catalog knows that it needs no second shift.
  if (own === undefined || shot.isShifted?.()) return date;
  if (own === taken && isRough(own)) return undefined;
  if (isMoreExact(own, taken)) return undefined;

  const apart =
    typeof own === "number" ? shot.clock.instant(date) - own : timeOf(date.slice(0, WALL_TIME_LENGTH)) - timeOf(own);
  // The clip of a live photo begins before its still.
  if (Math.abs(apart) > SAME_MOMENT_MS) return isSet || !shot.relations.following(shot.item) ? date : undefined;
  const knowsOffset = shown !== undefined || (typeof taken === "string" && taken.length > WALL_TIME_LENGTH);
  if (!knowsOffset || file.offset !== undefined) return undefined;
  return isWallTime(own) ? own + date.slice(WALL_TIME_LENGTH) : date;
}
