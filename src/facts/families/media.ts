import { DAY_MS, isRealDate } from "../../formats/calendar.js";
import { fileType } from "../../formats/file-types.js";
import type { Media } from "../../formats/media/findings.js";
import type { Carried } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import { contentSize } from "../../model/item.js";
import { DATE_SOURCES, type DateSource, type Moment } from "../../model/moment.js";
import { extensionOf, stemOf } from "../../model/paths.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";
import { dateInName } from "../name-dates.js";
import { isNamedAsScreenshot } from "../screenshot-names.js";
import { dirFact, modifiedFact, nameFact } from "./file.js";

let parsers: Promise<typeof import("../../formats/media/read-media.js")> | undefined;

/** Gives `false` for a file in none of the formats of pictures, video and sound. */
export const MEDIA_READER: ReaderDefinition<Media | false> = {
  version: 2,
  phase: "Reading dates and tags",
  bytes: (size) => Math.min(size, 16 * 1024),
  effort: 64 * 1024,
  usesOnlyDisk: true,
  read: (disk, { path }) =>
    withBytes(disk, path, async (bytes) =>
      (await (parsers ??= import("../../formats/media/read-media.js"))).readMedia(bytes),
    ),
};

/** A file with one of these extensions is damaged if no parser knows its first bytes. */
const PARSED_EXTENSIONS =
  /^(jpe?g|png|gif|webp|hei[cf]|avif|tiff?|cr[23]|nef|arw|dng|raf|rw2|orf|mp4|m4[av]|mov|3gp|mkv|webm|avi|m2ts|wmv|flv|flac|ogg|opus|xmp)$/;

function mediaOf(source: FactSource, item = source.item): Media | undefined {
  if (contentSize(item) === 0) return undefined;
  const media = source.reading("media", item);
  const extension = extensionOf(item.name);
  const isMisnamed = media === false && PARSED_EXTENSIONS.test(extension);
  const damage = isMisnamed ? `it does not start as a .${extension} file does` : (media || undefined)?.damage;
  if (damage !== undefined) source.reportDamage(item, damage);
  return media || undefined;
}

const isXmp = (item: Item): boolean => extensionOf(item.name) === "xmp";
const isShot = (item: Item): boolean => ["image", "video"].includes(fileType(extensionOf(item.name), "").kind);

/** The main file of the item's set, which all members take their date and place from. */
function mainOf(source: FactSource): FactSource {
  const main = source.relations.following(source.item)?.main;
  if (!main) return source;
  const { clock, dates } = source;
  return {
    item: main,
    relations: source.relations,
    origin: source.relations.knownOrigins(main)?.[0],
    clock,
    dates,
    reading: (name, of = main) => source.reading(name, of),
    reportDamage: (item, why) => source.reportDamage(item, why),
  };
}

/** Yields lazily, so that a companion is only opened where the main file does not answer. */
function* headersOf(source: FactSource, items: readonly Item[]): Generator<Media> {
  for (const item of items) yield mediaOf(source, item) ?? {};
}

const shotsOf = ({ item, relations }: FactSource): Item[] => [item, ...relations.companionsOf(item).filter(isShot)];
const sidecarsOf = ({ item, relations }: FactSource): Item[] => relations.companionsOf(item).filter(isXmp);
const carriedOf = ({ item, relations }: FactSource): (Carried | undefined)[] =>
  [item, ...relations.companionsOf(item)].map((each) => relations.carriedBy(each));

const CANDIDATES: Record<DateSource, (main: FactSource) => Iterable<Moment | undefined>> = {
  *embedded(main) {
    for (const media of headersOf(main, shotsOf(main))) yield* media.dates ?? [];
  },
  *sidecar(main) {
    for (const media of headersOf(main, sidecarsOf(main))) yield* media.dates ?? [];
    for (const carried of carriedOf(main)) yield carried?.taken;
  },
  filename: (main) => [dateInName(main.item.type === "folder" ? nameFact(main) : stemOf(nameFact(main)))],
  uploaded: (main) => carriedOf(main).map((carried) => carried?.uploaded),
  modified: (main) => [modifiedFact(main)],
};

/** It allows a day, as the camera may have been in a time zone that is ahead of this one. */
function isPast(moment: Moment, now: number): boolean {
  return (typeof moment === "number" ? moment : Date.parse(`${moment}Z`)) < now + DAY_MS;
}

function dateOf(source: FactSource): { moment: Moment; from: DateSource } | undefined {
  const main = mainOf(source);
  for (const from of source.dates) {
    if (source.isWaiting) break;
    for (const moment of CANDIDATES[from](main)) {
      if (moment !== undefined && isRealDate(moment) && isPast(moment, source.clock.now)) return { moment, from };
    }
  }
  return undefined;
}

function placeOf(source: FactSource): { lat?: number; lon?: number } | undefined {
  const main = mainOf(source);
  for (const media of headersOf(main, [...shotsOf(main), ...sidecarsOf(main)]))
    if (media.lat !== undefined) return media;
  return carriedOf(main).find((carried) => carried?.lat !== undefined);
}

/** Editors keep their changes in the sidecar, so that comes first. */
function taggedWith<Tag extends keyof Media>(source: FactSource, tag: Tag): Media[Tag] | undefined {
  for (const media of headersOf(source, [...sidecarsOf(source), source.item]))
    if (media[tag] !== undefined) return media[tag];
  return undefined;
}

function isScreenshot(source: FactSource): boolean {
  return isNamedAsScreenshot(nameFact(source), dirFact(source)) || mediaOf(source)?.screenshot === true;
}

const RESOLUTIONS = [
  ["2160p", 3840, 2160],
  ["1080p", 1920, 1080],
  ["720p", 1280, 720],
  ["480p", 854, 480],
] as const;

function resolutionOf({ width, height }: Media = {}): string | undefined {
  if (width === undefined || height === undefined) return undefined;
  const reached = RESOLUTIONS.find(
    ([, long, short]) => Math.max(width, height) >= long || Math.min(width, height) >= short,
  );
  return reached?.[0] ?? "low";
}

/** When it was shot, and what a player shows of it. */
export const MEDIA_FACTS = {
  taken: {
    type: "date",
    cost: Cost.headers,
    about: "When it was shot, from the first of `dates` that knows.",
    get: (source) => dateOf(source)?.moment,
  },
  takenFrom: {
    type: "text",
    cost: Cost.headers,
    values: DATE_SOURCES,
    about: "Which of `dates` gave `taken`.",
    get: (source) => dateOf(source)?.from,
  },
  width: {
    type: "number",
    cost: Cost.headers,
    about: "Pixels across, as displayed.",
    get: (source) => mediaOf(source)?.width,
  },
  height: {
    type: "number",
    cost: Cost.headers,
    about: "Pixels down, as displayed.",
    get: (source) => mediaOf(source)?.height,
  },
  resolution: {
    type: "text",
    cost: Cost.headers,
    values: ["2160p", "1080p", "720p", "480p", "low"],
    about: "The highest class that the long or the short side reaches.",
    get: (source) => resolutionOf(mediaOf(source)),
  },
  duration: {
    type: "duration",
    cost: Cost.headers,
    about: "Playing time in seconds.",
    get: (source) => mediaOf(source)?.duration,
  },
  bitrate: { type: "number", cost: Cost.headers, about: "Bits a second.", get: (source) => mediaOf(source)?.bitrate },
  codec: {
    type: "text",
    cost: Cost.headers,
    about: "The video codec, or the audio codec of a sound file.",
    get: (source) => mediaOf(source)?.codec,
  },
  fps: {
    type: "number",
    cost: Cost.headers,
    about: "Frames a second.",
    get: (source) => mediaOf(source)?.fps,
  },
  bitDepth: {
    type: "number",
    cost: Cost.headers,
    about: "Bits for each channel of a pixel.",
    get: (source) => mediaOf(source)?.bitDepth,
  },
  screenshot: {
    type: "boolean",
    cost: Cost.headers,
    about: "Whether its name, its folder or its metadata shows a screenshot or screen recording.",
    get: isScreenshot,
  },
} satisfies FactFamily;

/** What a camera or a tagger wrote into it. */
export const TAG_FACTS = {
  "camera.make": {
    type: "text",
    cost: Cost.headers,
    about: "The camera's maker.",
    get: (source) => mediaOf(source)?.make,
  },
  "camera.model": {
    type: "text",
    cost: Cost.headers,
    about: "The camera's model.",
    get: (source) => mediaOf(source)?.model,
  },
  "camera.lens": {
    type: "text",
    cost: Cost.headers,
    about: "The lens's model.",
    get: (source) => mediaOf(source)?.lens,
  },
  "camera.iso": {
    type: "number",
    cost: Cost.headers,
    about: "The ISO speed.",
    get: (source) => mediaOf(source)?.iso,
  },
  "camera.focalLength": {
    type: "number",
    cost: Cost.headers,
    about: "The focal length in millimetres.",
    get: (source) => mediaOf(source)?.focalLength,
  },
  rating: {
    type: "number",
    cost: Cost.headers,
    about: "Stars from 1 to 5, or -1 for rejected, in its XMP sidecar or in the file.",
    get: (source) => taggedWith(source, "rating"),
  },
  keywords: {
    type: "list",
    cost: Cost.headers,
    about: "The keywords in its XMP sidecar or in the file.",
    get: (source) => taggedWith(source, "keywords"),
  },
  caption: {
    type: "text",
    cost: Cost.headers,
    about: "The caption in its XMP sidecar or in the file.",
    get: (source) => taggedWith(source, "caption"),
  },
  "gps.lat": {
    type: "number",
    cost: Cost.headers,
    about: "Latitude in degrees, north positive.",
    get: (source) => placeOf(source)?.lat,
  },
  "gps.lon": {
    type: "number",
    cost: Cost.headers,
    about: "Longitude in degrees, east positive.",
    get: (source) => placeOf(source)?.lon,
  },
  "audio.artist": {
    type: "text",
    cost: Cost.headers,
    about: "The track's artist.",
    get: (source) => mediaOf(source)?.tags?.artist,
  },
  "audio.albumArtist": {
    type: "text",
    cost: Cost.headers,
    about: "The album's artist.",
    get: (source) => mediaOf(source)?.tags?.albumArtist,
  },
  "audio.album": {
    type: "text",
    cost: Cost.headers,
    about: "The album's title.",
    get: (source) => mediaOf(source)?.tags?.album,
  },
  "audio.title": {
    type: "text",
    cost: Cost.headers,
    about: "The track's title.",
    get: (source) => mediaOf(source)?.tags?.title,
  },
  "audio.track": {
    type: "number",
    cost: Cost.headers,
    about: "The track's number.",
    get: (source) => mediaOf(source)?.tags?.track,
  },
  "audio.disc": {
    type: "number",
    cost: Cost.headers,
    about: "The disc's number.",
    get: (source) => mediaOf(source)?.tags?.disc,
  },
  "audio.year": {
    type: "number",
    cost: Cost.headers,
    about: "The year of release.",
    get: (source) => mediaOf(source)?.tags?.year,
  },
  "audio.genre": {
    type: "text",
    cost: Cost.headers,
    about: "The genre.",
    get: (source) => mediaOf(source)?.tags?.genre,
  },
} satisfies FactFamily;
