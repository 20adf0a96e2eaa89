import { ANDROID_PLACEHOLDER, DAY_MS, isRealDate, offsetBetween } from "../../formats/calendar.js";
import type { Media } from "../../formats/media/findings.js";
import type { Carried } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import { type DateSource, type Moment, timeOf, WALL_TIME_LENGTH } from "../../model/moment.js";
import { stemOf } from "../../model/paths.js";
import type { FactSource } from "../definition.js";
import { dirFact, modifiedFact, nameFact } from "../families/file.js";
import { carriedOf, headersOf, shotsOf, sidecarsOf } from "../headers.js";
import { datedFolders } from "./folder-dates.js";
import { dateInName } from "./name-dates.js";

/** A date that one source has for a file. */
export interface DateCandidate {
  moment: Moment;
  from: DateSource;
  /** The headers that it is the first date of. */
  media?: Media | undefined;
}

export function dateInOwnName(main: FactSource): Moment | undefined {
  const stem = main.item.type === "folder" ? nameFact(main) : stemOf(nameFact(main));
  // Facebook names a file by its id, which can pass for a Unix time. Often it tells only when that was uploaded.
  const { uploaded, taken } = main.relations.carriedBy(main.item) ?? {};
  return uploaded !== undefined && taken === undefined && /^(\d{10}|\d{13})$/.test(stem) ? undefined : dateInName(stem);
}

/** Google takes over Android's placeholder, and moves it by a time zone. */
function carriedDate(carried: Carried | undefined): Moment | undefined {
  const taken = carried?.taken;
  const isPlaceholder = typeof taken === "number" && offsetBetween(ANDROID_WALL_TIME, taken) !== undefined;
  return isPlaceholder ? undefined : taken;
}

export const carriedDates = (main: FactSource): (Moment | undefined)[] => carriedOf(main).map(carriedDate);

const ANDROID_WALL_TIME = new Date(ANDROID_PLACEHOLDER).toISOString().slice(0, WALL_TIME_LENGTH);

type Found = [moment: Moment | undefined, media?: Media | undefined];

function* datesIn(main: FactSource, items: readonly Item[]): Generator<Found> {
  for (const media of headersOf(main, items))
    for (const [index, moment] of media.dates?.entries() ?? []) yield [moment, index === 0 ? media : undefined];
}

const SOURCES: Record<DateSource, (main: FactSource) => Iterable<Found>> = {
  embedded: (main) => datesIn(main, shotsOf(main)),
  *sidecar(main) {
    yield* datesIn(main, sidecarsOf(main));
    for (const moment of carriedDates(main)) yield [moment];
  },
  filename: (main) => [[dateInOwnName(main)]],
  folder: (main) => datedFolders(dirFact(main)).map(({ date }) => [date]),
  uploaded: (main) => carriedOf(main).map((carried) => [carried?.uploaded]),
  modified: (main) => [[modifiedFact(main)]],
};

/** It allows a day of the future, as the camera may have been in a time zone that is ahead of this one. */
export function isPlausible(moment: Moment | undefined, { clock }: FactSource): moment is Moment {
  return moment !== undefined && isRealDate(moment) && !clock.isAhead(timeOf(moment) - DAY_MS);
}

/** The first date that one source has for a main file and its companions. */
export function candidateFrom(from: DateSource, main: FactSource): DateCandidate | undefined {
  for (const [moment, media] of SOURCES[from](main)) if (isPlausible(moment, main)) return { moment, from, media };
  return undefined;
}
