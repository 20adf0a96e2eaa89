import { DAY_MS, isMoreExact } from "../../formats/calendar.js";
import { type DateSource, isRough, type Moment, timeOf } from "../../model/moment.js";
import type { FactSource } from "../definition.js";
import { mainOf } from "../headers.js";
import { candidateFrom, carriedDates, type DateCandidate, dateInOwnName, isPlausible } from "./candidates.js";
import { inLocalTime, offsetInName } from "./local-time.js";

/** The date that a file gets, and what speaks against it. */
export interface Dating {
  moment?: Moment;
  from?: DateSource | "decision";
  doubt?: string | undefined;
}

/** More than any two time zones are apart. */
const MOST_APART_MS = 2 * DAY_MS;
/** A container is stamped when the recording has been saved. */
const TIME_TO_SAVE_MS = 60_000;
/** The sources that say when it was shot. The others only say when it was there. */
const OF_THE_SHOT: readonly DateSource[] = ["embedded", "sidecar", "filename", "folder"];

const shown = (moment: Moment, { clock }: FactSource): string =>
  clock.wallTime(moment).replace("T00:00:00", "").replace("T", " ");

/** The latest second that a date can mean. */
function endOf(moment: Moment): number {
  return timeOf(moment) + (isRough(moment) ? (String(moment).length === 4 ? 366 : 31) * DAY_MS : 0);
}

/** A later source that knows better than the first one with a date. */
function overrule(first: DateCandidate, later: readonly DateSource[], main: FactSource): Dating | undefined {
  const { moment, media } = first;
  const others = (): DateCandidate[] => later.flatMap((from) => candidateFrom(from, main) ?? []);
  if (media?.isScanDate) {
    const earlier = others().find((other) => endOf(other.moment) < timeOf(moment) - MOST_APART_MS);
    if (earlier) return { ...earlier, doubt: `the file says ${shown(moment, main)}, taken for the day of scanning` };
  }
  if (isRough(moment)) return others().find((other) => isMoreExact(other.moment, moment));
  if (!media || typeof moment !== "number" || !later.includes("sidecar") || !later.includes("filename")) return;
  const sidecar = candidateFrom("sidecar", main);
  if (!sidecar || offsetInName(main, timeOf(sidecar.moment)) === undefined) return undefined;
  const slack = (media.duration ?? 0) * 1000 + TIME_TO_SAVE_MS;
  if (Math.abs(main.clock.instant(sidecar.moment) - moment) <= slack) return undefined;
  // A sidecar in local time is hours away from a container that is right.
  if (typeof sidecar.moment === "string" && offsetInName(main, moment) !== undefined) return undefined;
  return { ...sidecar, doubt: `the file says ${shown(moment, main)}, but its name and its sidecar agree` };
}

/** What contradicts an embedded date. A later date in a name does not: it is that of an export or a message. */
function doubtOf({ moment }: DateCandidate, later: readonly DateSource[], main: FactSource): string | undefined {
  const isBefore = (a: Moment, b: Moment): boolean => endOf(a) < timeOf(b) - MOST_APART_MS;
  const carried = later.includes("sidecar") ? carriedDates(main).find((date) => isPlausible(date, main)) : undefined;
  if (carried !== undefined && (isBefore(carried, moment) || isBefore(moment, carried)))
    return `its sidecar says ${shown(carried, main)}`;
  const named = later.includes("filename") ? dateInOwnName(main) : undefined;
  return isPlausible(named, main) && isBefore(named, moment) ? `its name says ${shown(named, main)}` : undefined;
}

function placeholderIn(main: FactSource): string | undefined {
  const moment = main.settings.dates.includes("embedded")
    ? (main.reading("media") || undefined)?.placeholder
    : undefined;
  return moment === undefined ? undefined : `the file says ${shown(moment, main)}, which is a placeholder`;
}

function weigh(source: FactSource): Dating {
  const main = mainOf(source);
  const decided = main.relations.decidedDateOf(main.item);
  if (decided !== undefined) return { moment: decided, from: "decision" };
  const { dates } = source.settings;
  for (const [index, from] of dates.entries()) {
    if (index > 0 && source.isWaiting) return {};
    const first = candidateFrom(from, main);
    if (!first) continue;
    const later = dates.slice(index + 1).filter((other) => OF_THE_SHOT.includes(other));
    const dating: Dating = overrule(first, later, main) ?? { moment: first.moment, from };
    if (typeof dating.moment === "number" && OF_THE_SHOT.includes(from))
      dating.moment = inLocalTime(dating.moment, main);
    if (from === "embedded") dating.doubt ??= doubtOf(first, later, main);
    else if (dates.indexOf("embedded") < index) dating.doubt ??= placeholderIn(main);
    return dating;
  }
  return { doubt: placeholderIn(main) };
}

/** Takes the first of `dates` that has a date, unless a later one knows better. */
export function datingOf(source: FactSource): Dating {
  const dating = source.dating ?? weigh(source);
  if (!source.isWaiting) source.dating = dating;
  return dating;
}
