import { ANDROID_PLACEHOLDER, DAY_MS, isRealDate, offsetBetween } from "../../formats/calendar.js";
import type { Media } from "../../formats/media/findings.js";
import type { Carried } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import { type DateSource, type Moment, timeOf, WALL_TIME_LENGTH } from "../../model/moment.js";
import { stemOf } from "../../model/paths.js";
import type { FactSource } from "../definition.js";
import { dirFact, modifiedFact, nameFact } from "../families/file.js";
import { carriedOf, mediaOf, shotsOf, sidecarsOf } from "../headers.js";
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

/** It allows a day of the future, as the camera may have been in a time zone that is ahead of this one. */
export function isPlausible(moment: Moment | undefined, { clock }: FactSource): moment is Moment {
  return moment !== undefined && isRealDate(moment) && !clock.isAhead(timeOf(moment) - DAY_MS);
}

/** A companion is only opened where the files before it have no date. */
function firstInHeaders(from: DateSource, main: FactSource, items: readonly Item[]): DateCandidate | undefined {
  for (const item of items) {
    const media = mediaOf(main, item);
    const index = media?.dates?.findIndex((moment) => isPlausible(moment, main)) ?? -1;
    if (index >= 0) return { moment: media?.dates?.[index] as Moment, from, media: index === 0 ? media : undefined };
  }
  return undefined;
}

const DATES_BESIDE_HEADERS: Record<DateSource, (main: FactSource) => (Moment | undefined)[]> = {
  embedded: () => [],
  sidecar: carriedDates,
  filename: (main) => [dateInOwnName(main)],
  folder: (main) => datedFolders(dirFact(main)).map(({ date }) => date),
  uploaded: (main) => carriedOf(main).map((carried) => carried?.uploaded),
  modified: (main) => [modifiedFact(main)],
};

/** The first date that one source has for a main file and its companions. */
export function candidateFrom(from: DateSource, main: FactSource): DateCandidate | undefined {
  const inHeaders = firstInHeaders(
    from,
    main,
    from === "embedded" ? shotsOf(main) : from === "sidecar" ? sidecarsOf(main) : [],
  );
  if (inHeaders) return inHeaders;
  const moment = DATES_BESIDE_HEADERS[from](main).find((each) => isPlausible(each, main));
  return moment === undefined ? undefined : { moment, from, media: undefined };
}
