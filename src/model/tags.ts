import type { Moment } from "./moment.js";
import { hasShape, isNumber, isText, listOf, oneOf, optional } from "./shape.js";

export const WRITE_MODES = ["off", "sidecar", "embed"] as const;
export type WriteMode = (typeof WRITE_MODES)[number];

export const SIDECAR_ENDING = ".xmp";

/** What Refinery writes for other programs to read. */
export interface Tags {
  /** Local time, with its offset if that is known. It may be only a year, or a year and a month. */
  taken?: string | undefined;
  /** The config's `facts` gave `taken`. Only the catalog is told. */
  isDateSet?: true | undefined;
  position?: [lat: number, lon: number] | undefined;
  description?: string | undefined;
  rating?: number | undefined;
  keywords?: string[] | undefined;
  people?: string[] | undefined;
  albums?: string[] | undefined;
}

export const SINGLE_TAGS = ["taken", "position", "description", "rating"] as const;
export const LIST_TAGS = ["keywords", "people", "albums"] as const;
export type SingleTag = (typeof SINGLE_TAGS)[number];

/** What a file's headers said before tags took the place of that, or were mixed with it. */
export interface Covered {
  dates?: Moment[] | undefined;
  isScanDate?: true | undefined;
  placeholder?: Moment | undefined;
  offset?: number | undefined;
  lat?: number | undefined;
  lon?: number | undefined;
  keywords?: string[] | undefined;
  hasTagPaths?: true | undefined;
}

/** What the catalog knows of the tags that Refinery has put into a picture, a video or a sidecar. */
export interface Written {
  tags: Tags;
  covered?: Covered | undefined;
  /** The file is a sidecar that Refinery made of these tags. */
  isOwn?: true | undefined;
  /** The digest that the file had when it could not take tags. */
  refused?: string | undefined;
}

/** What is to change in a file. `drop` comes first, and holds only what Refinery wrote. */
export interface TagEdit {
  drop: Tags;
  put: Tags;
}

/** Without the keys that say nothing, so that equal tags compare as equal. */
export function compact<Values extends object>(values: Values): Values {
  const said = Object.entries(values).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return Object.fromEntries(said) as Values;
}

export const isEmpty = (tags: Tags): boolean => Object.keys(compact(tags)).length === 0;

/** Its keywords, people and albums, as programs without a tree of tags list them. */
export const wordsOf = (tags: Tags): string[] => [...new Set(LIST_TAGS.flatMap((list) => tags[list] ?? []))];

const DATE = /^\d{4}(-\d\d(-\d\dT\d\d:\d\d:\d\d([+-]\d\d:\d\d)?)?)?$/;
const texts = optional(listOf(isText));
const isMoment = (value: unknown): value is Moment => isText(value) || isNumber(value);

export const isTags = hasShape({
  taken: optional((date): date is string => isText(date) && DATE.test(date)),
  position: optional((pair): pair is [number, number] => listOf(isNumber)(pair) && pair.length === 2),
  description: optional(isText),
  rating: optional(isNumber),
  keywords: texts,
  people: texts,
  albums: texts,
});

export const isWritten = hasShape({
  tags: isTags,
  covered: optional(
    hasShape({
      dates: optional(listOf(isMoment)),
      offset: optional(isNumber),
      lat: optional(isNumber),
      lon: optional(isNumber),
      keywords: texts,
    }),
  ),
  isOwn: oneOf(undefined, true),
  refused: optional(isText),
});
