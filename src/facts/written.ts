import { LONGEST_CAPTION, LONGEST_TEXT, type Media } from "../formats/media/findings.js";
import { type CatalogRecord, originKey } from "../model/catalog.js";
import { addTo } from "../model/collections.js";
import { type Moment, startOf, timeOf, WALL_TIME_LENGTH } from "../model/moment.js";
import { compact, type SingleTag, type Tags, wordsOf, type Written } from "../model/tags.js";

/** About ten metres. Programs round a position when they save a file anew. */
const SAME_PLACE_DEGREES = 1e-4;

export const asKeyword = (word: string): string => word.slice(0, LONGEST_TEXT);

const FIELDS = { taken: "dates", position: "lat", description: "caption", rating: "rating" } as const;

/** Whether the headers have any value for a tag. */
export const states = (media: Media, tag: SingleTag): boolean => media[FIELDS[tag]] !== undefined;

/** Headers give a date without its offset, and some programs save it anew in UTC. */
export function isSameDate(found: Moment | undefined, written: string): boolean {
  const wall = (date: string): string => startOf(date).slice(0, WALL_TIME_LENGTH);
  return typeof found === "string" ? wall(found) === wall(written) : found === timeOf(written);
}

const HOLDS: Record<SingleTag, (media: Media, tags: Tags) => boolean> = {
  taken: ({ dates: [first] = [] }, { taken = "" }) => isSameDate(first, taken),
  position: ({ lat = NaN, lon = NaN }, { position = [NaN, NaN] }) =>
    Math.hypot(lat - position[0], lon - position[1]) < SAME_PLACE_DEGREES,
  description: ({ caption }, { description = "" }) => caption === description.slice(0, LONGEST_CAPTION),
  rating: (media, { rating }) => media.rating === rating,
};

/** Whether the headers have this very value. */
export const holds = (media: Media, tags: Tags, tag: SingleTag): boolean =>
  tags[tag] !== undefined && HOLDS[tag](media, tags);

/**
 * What the headers would say had Refinery not written to the file. Facts never rest on what was worked out from them,
 * so a `shift` counts once. A value that another program has changed since stands.
 */
export function withoutWritten(media: Media, { tags, covered = {} }: Written): Media {
  const { dates, isScanDate, placeholder, offset, lat, lon, keywords = [], hasTagPaths } = covered;
  const added = new Set(wordsOf(tags).map(asKeyword));
  return compact({
    ...media,
    ...(holds(media, tags, "taken") && { dates, isScanDate, placeholder, offset }),
    ...(holds(media, tags, "position") && { lat, lon }),
    ...(holds(media, tags, "description") && { caption: undefined }),
    ...(holds(media, tags, "rating") && { rating: undefined }),
    ...(added.size > 0 && { hasTagPaths }),
    keywords: media.keywords?.filter((keyword) => !added.has(keyword) || keywords.includes(keyword)),
  });
}

/** The dates that the config's `facts` gave and Refinery wrote, by the `originKey` of the main file. */
export function datesSetIn(records: Iterable<{ record: CatalogRecord }>): Map<string, string[]> {
  const dates = new Map<string, string[]>();
  for (const { record } of records) {
    const { taken, isDateSet } = record.written?.tags ?? {};
    if (taken === undefined || !isDateSet) continue;
    const [origin] = record.origins;
    addTo(dates, record.companion?.of ?? (origin ? originKey(origin) : ""), taken);
  }
  return dates;
}
