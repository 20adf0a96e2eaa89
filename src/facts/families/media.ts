import type { Media } from "../../formats/media/findings.js";
import type { ByteSource } from "../../model/bytes.js";
import { hasUnitContent } from "../../model/item.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";
import { headersOf, mediaOf, positionOf, sidecarsOf } from "../headers.js";
import { isNamedAsScreenshot } from "../screenshot-names.js";
import { dirFact, nameFact } from "./file.js";

let parsers: typeof import("../../formats/media/read-media.js") | undefined;

async function readHeaders(bytes: ByteSource): Promise<Media | false> {
  parsers ??= await import("../../formats/media/read-media.js");
  return parsers.readMedia(bytes);
}

/** Gives `false` for a file in none of the formats of pictures, video and sound. */
export const MEDIA_READER: ReaderDefinition<Media | false> = {
  version: 6,
  phase: "Reading dates and tags",
  bytes: (size) => Math.min(size, 16 * 1024),
  effort: 64 * 1024,
  usesOnlyDisk: true,
  read: (disk, { path }) => withBytes(disk, path, readHeaders),
  readOpen: readHeaders,
};

/** Editors keep their changes in the sidecar, so that comes first. */
function taggedWith<Tag extends keyof Media>(source: FactSource, tag: Tag): Media[Tag] | undefined {
  for (const media of headersOf(source, [...sidecarsOf(source), source.item]))
    if (media[tag] !== undefined) return media[tag];
  return undefined;
}

/** A unit has those that its tracks share. */
function tagsOf(source: FactSource): Media["tags"] {
  return hasUnitContent(source.item) ? source.albums?.tagsOfUnit(source) : mediaOf(source)?.tags;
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

/** What a player shows of it. */
export const MEDIA_FACTS = {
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
    get: (source) => positionOf(source)?.lat,
  },
  "gps.lon": {
    type: "number",
    cost: Cost.headers,
    about: "Longitude in degrees, east positive.",
    get: (source) => positionOf(source)?.lon,
  },
  "audio.artist": {
    type: "text",
    cost: Cost.headers,
    about: "The track's artist.",
    get: (source) => tagsOf(source)?.artist,
  },
  "audio.albumArtist": {
    type: "text",
    cost: Cost.headers,
    about: "The album's artist.",
    get: (source) => tagsOf(source)?.albumArtist,
  },
  "audio.album": {
    type: "text",
    cost: Cost.headers,
    about: "The album's title.",
    get: (source) => tagsOf(source)?.album,
  },
  "audio.title": {
    type: "text",
    cost: Cost.headers,
    about: "The track's title.",
    get: (source) => tagsOf(source)?.title,
  },
  "audio.track": {
    type: "number",
    cost: Cost.headers,
    about: "The track's number.",
    get: (source) => tagsOf(source)?.track,
  },
  "audio.disc": {
    type: "number",
    cost: Cost.headers,
    about: "The disc's number.",
    get: (source) => tagsOf(source)?.disc,
  },
  "audio.year": {
    type: "number",
    cost: Cost.headers,
    about: "The year of release.",
    get: (source) => tagsOf(source)?.year,
  },
  "audio.genre": {
    type: "text",
    cost: Cost.headers,
    about: "The genre.",
    get: (source) => tagsOf(source)?.genre,
  },
  "audio.sampleRate": {
    type: "number",
    cost: Cost.headers,
    about: "Samples a second of a sound file.",
    get: (source) => tagsOf(source)?.sampleRate,
  },
  "audio.channels": {
    type: "number",
    cost: Cost.headers,
    about: "The channels of a sound file: 2 for stereo.",
    get: (source) => tagsOf(source)?.channels,
  },
} satisfies FactFamily;
