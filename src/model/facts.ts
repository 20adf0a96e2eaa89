import { PII_KINDS } from "../content/pii/kinds.js";
import type { Moment } from "./moment.js";
import { PROJECT_MARKERS } from "./projects.js";

export type FactType = "text" | "list" | "number" | "size" | "duration" | "date" | "boolean";
export type FactValue = string | number | boolean | readonly string[];

interface FactDefinition {
  type: FactType;
  /** Rank of the work that reading it takes. Conditions test cheap facts first. */
  cost: number;
  about: string;
  /** The only values that it can have. */
  values?: readonly string[];
  /** It quotes what the file says, so nothing may show its value unasked. */
  isPrivate?: true;
}

export const KINDS = [
  "image",
  "video",
  "audio",
  "document",
  "archive",
  "code",
  "executable",
  "folder",
  "other",
] as const;
export type Kind = (typeof KINDS)[number];

export const DATE_SOURCES = ["embedded", "sidecar", "filename", "uploaded", "modified"] as const;
export type DateSource = (typeof DATE_SOURCES)[number];

const FREE = 0;
const FIRST_BYTES = 1;
const HEADERS = 2;
const WHOLE_FILE = 3;
const TEXT = 4;
const MODEL = 5;

/** Every fact that rules and layouts can use. The schema and the manual's table are made from this. */
export const FACTS = {
  name: { type: "text", cost: FREE, about: "The file's name." },
  stem: { type: "text", cost: FREE, about: "The name without its last extension." },
  ext: { type: "text", cost: FREE, about: "The last extension, in lower case, without the dot." },
  path: { type: "text", cost: FREE, about: "The path below the source." },
  dir: { type: "text", cost: FREE, about: "The folder below the source; empty directly in it." },
  depth: { type: "number", cost: FREE, about: "1 directly in the source, 2 one folder down, and so on." },
  source: { type: "text", cost: FREE, about: "The source's name." },
  size: { type: "size", cost: FREE, about: "Bytes. For a unit, those of all files in it." },
  modified: { type: "date", cost: FREE, about: "When it was last written. For a unit, its newest file." },
  created: { type: "date", cost: FREE, about: "When it was created, where the volume records that." },
  accessed: { type: "date", cost: FREE, about: "When it was last read, as the volume records it." },
  sha256: { type: "text", cost: WHOLE_FILE, about: "The SHA-256 of the content, in hex." },
  mime: {
    type: "text",
    cost: FIRST_BYTES,
    about: "The media type, by content where the extension is missing or wrong.",
  },
  kind: { type: "text", cost: FIRST_BYTES, values: KINDS, about: "The broad class of `mime`; `folder` for a unit." },
  has: { type: "list", cost: FREE, about: "The names directly inside a folder." },
  "project.type": {
    type: "text",
    cost: FREE,
    values: Object.keys(PROJECT_MARKERS),
    about: "The kind of project that a folder is, by its marker files.",
  },
  beside: {
    type: "list",
    cost: FIRST_BYTES,
    about: "The other names in its folder. For `units` and rules with an `action`.",
  },
  tracked: {
    type: "boolean",
    cost: HEADERS,
    about: "Whether git tracks it or anything in it, or it holds a checkout. For `units` and rules with an `action`.",
  },
  taken: { type: "date", cost: HEADERS, about: "When it was shot, from the first of `dates` that knows." },
  takenFrom: { type: "text", cost: HEADERS, values: DATE_SOURCES, about: "Which of `dates` gave `taken`." },
  width: { type: "number", cost: HEADERS, about: "Pixels across, as displayed." },
  height: { type: "number", cost: HEADERS, about: "Pixels down, as displayed." },
  resolution: {
    type: "text",
    cost: HEADERS,
    values: ["2160p", "1080p", "720p", "480p", "low"],
    about: "The highest class that the long or the short side reaches.",
  },
  duration: { type: "duration", cost: HEADERS, about: "Playing time in seconds." },
  bitrate: { type: "number", cost: HEADERS, about: "Bits a second." },
  codec: { type: "text", cost: HEADERS, about: "The video codec, or the audio codec of a sound file." },
  broken: {
    type: "boolean",
    cost: WHOLE_FILE,
    about: "Whether it is an image or video that is cut short or does not decode.",
  },
  "camera.make": { type: "text", cost: HEADERS, about: "The camera's maker." },
  "camera.model": { type: "text", cost: HEADERS, about: "The camera's model." },
  "gps.lat": { type: "number", cost: HEADERS, about: "Latitude in degrees, north positive." },
  "gps.lon": { type: "number", cost: HEADERS, about: "Longitude in degrees, east positive." },
  "audio.artist": { type: "text", cost: HEADERS, about: "The track's artist." },
  "audio.albumArtist": { type: "text", cost: HEADERS, about: "The album's artist." },
  "audio.album": { type: "text", cost: HEADERS, about: "The album's title." },
  "audio.title": { type: "text", cost: HEADERS, about: "The track's title." },
  "audio.track": { type: "number", cost: HEADERS, about: "The track's number." },
  "audio.disc": { type: "number", cost: HEADERS, about: "The disc's number." },
  "audio.year": { type: "number", cost: HEADERS, about: "The year of release." },
  "audio.genre": { type: "text", cost: HEADERS, about: "The genre." },
  albums: { type: "list", cost: FREE, about: "The Google Photos albums of all copies of the item." },
  people: { type: "list", cost: FREE, about: "The people named in Google Photos." },
  favorite: { type: "boolean", cost: FREE, about: "Whether it is a favorite in Google Photos." },
  archived: { type: "boolean", cost: FREE, about: "Whether it is archived in Google Photos." },
  trashed: { type: "boolean", cost: FREE, about: "Whether it is in the trash of Google Photos." },
  description: { type: "text", cost: FREE, about: "The caption in Google Photos." },
  text: { type: "text", cost: TEXT, isPrivate: true, about: "What the file says. No layout can hold it." },
  pii: {
    type: "list",
    cost: TEXT,
    values: PII_KINDS,
    about: "The kinds of personal value in `text`; missing if there are none.",
  },
  topics: { type: "list", cost: MODEL, about: "Up to five keywords of `text`, the weightiest first." },
  summary: {
    type: "text",
    cost: MODEL,
    isPrivate: true,
    about: "One sentence on `text`, with personal values masked.",
  },
  label: { type: "text", cost: MODEL, about: "Its class, from `refinery learn` or `content.llm`." },
} as const satisfies Record<string, FactDefinition>;

export type FactName = keyof typeof FACTS;

export function isContentFact(name: FactName): boolean {
  return FACTS[name].cost >= TEXT;
}

/** Gives one file's facts. A date is a `Moment`; a fact that the file lacks is `undefined`. */
export type Facts = (name: FactName) => FactValue | undefined;

/** Where each part lies in a `WallTime`. */
export const DATE_PARTS = { year: [0, 4], month: [5, 7], day: [8, 10] } as const;
type DatePart = keyof typeof DATE_PARTS;

/** A fact as users name it: `size`, or a part of a date such as `taken.year`. */
export interface FactReference extends FactDefinition {
  fact: FactName;
  part?: DatePart;
}

export const FACT_REFERENCES: ReadonlyMap<string, FactReference> = new Map(
  (Object.keys(FACTS) as FactName[]).flatMap((fact): [string, FactReference][] => {
    const whole: FactReference = { fact, ...FACTS[fact] };
    const parts = whole.type === "date" ? (Object.keys(DATE_PARTS) as DatePart[]) : [];
    return [
      [fact, whole],
      ...parts.map((part): [string, FactReference] => [
        `${fact}.${part}`,
        { ...whole, type: "number", part, about: `The ${part} of \`${fact}\`.` },
      ]),
    ];
  }),
);

export function isMoment(value: FactValue | undefined): value is Moment {
  return typeof value === "number" || typeof value === "string";
}
