import { isUtf8 } from "node:buffer";
import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { isRecord } from "../../model/collections.js";
import type { Moment } from "../../model/moment.js";
import { parseMoment } from "../calendar.js";
import { type FileList, LARGEST_LIST, NOT_JSON, type Row, TOO_LARGE, wholeJson, wholeText } from "./list.js";
import { instantOf, peopleOf, placeOf, recordsIn, textOf, withoutGaps } from "./values.js";

type Json = Record<string, unknown>;

/** A file that a JSON file of Facebook or Instagram names. Its `name` is its path from the top of the export. */
export interface MetaRow extends Row {
  carried: Carried;
  /** Its own `title`, or that of its post. Instagram puts the caption there, and Facebook the album's name. */
  title?: string | undefined;
  /** The text of its post on Facebook. */
  post?: string | undefined;
}

/** What a file has from the post or album that it is in. */
type Around = Omit<MetaRow, "name">;

/** The keys under which deleted and archived posts are listed. */
const SECTIONS: Record<string, Carried> = {
  trash_v2: { trashed: true },
  ig_recently_deleted_media: { trashed: true },
  archive_v2: { archived: true },
  ig_archived_post_media: { archived: true },
};
const ALWAYS_PARSED = 1024 * 1024;
/** Real files nest about eight deep. */
const DEEPEST = 64;
/** For a picture without a date, Facebook gives the end of its upload as the time of shooting. */
const UPLOAD_MS = 60_000;

/** Meta escapes each byte of UTF-8 as if it were a letter of Latin-1. Text that cannot have come about so is right as it is. */
function repaired(value: unknown): string | undefined {
  const text = textOf(value);
  if (text === undefined || /[^\0-\xff]/.test(text)) return text;
  const bytes = Buffer.from(text, "latin1");
  return isUtf8(bytes) ? bytes.toString() : text;
}

/** What Meta has taken out of the file's EXIF. Newer exports spread it over a list. */
function exifOf({ media_metadata: metadata }: Json): Json {
  const kinds = isRecord(metadata) ? recordsIn([metadata.photo_metadata, metadata.video_metadata]) : [];
  return Object.fromEntries(kinds.flatMap((kind) => [kind, ...recordsIn(kind.exif_data)]).flatMap(Object.entries));
}

function shotAt(exif: Json, uploaded: number | undefined): Moment | undefined {
  // A video's is written as "20251210T181138.000Z".
  const written = textOf(exif.date_time_original)?.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)/, "$1-$2-$3T$4:$5:");
  const taken = instantOf(exif.taken_timestamp);
  const late = (taken ?? NaN) - (uploaded ?? NaN);
  return parseMoment(written ?? "") ?? (late > 0 && late <= UPLOAD_MS ? undefined : taken);
}

function uploadOf(json: Json): number | undefined {
  // Until 2020, Instagram called the time of posting `taken_at`.
  const posted = textOf(json.taken_at)?.replace(/(?<=T[\d:]+)$/, "Z");
  return instantOf(json.creation_timestamp) ?? instantOf(json.timestamp) ?? (Date.parse(posted ?? "") || undefined);
}

function rowOf(json: Json, around: Around): MetaRow | undefined {
  const name = repaired(json.uri ?? ("taken_at" in json ? json.path : undefined));
  // An address on the web names no file of the export.
  if (name === undefined || /^([a-z]+:|\/)/i.test(name)) return undefined;
  const exif = exifOf(json);
  const uploaded = uploadOf(json) ?? around.carried.uploaded;
  const own: Carried = {
    taken: shotAt(exif, uploaded),
    uploaded,
    description: repaired(json.description ?? json.caption),
    people: peopleOf(json.tags, repaired),
    ...placeOf(exif),
  };
  const carried = { ...around.carried, ...withoutGaps(own) };
  return { name, carried, title: repaired(json.title) ?? around.title, post: around.post };
}

/** What a post or a message adds for the files in it. */
function within(json: Json, around: Around): Around {
  const attached = recordsIn(json.attachments).flatMap(({ data }) => recordsIn(data));
  const [place] = attached.flatMap((each) => (isRecord(each.place) ? (placeOf(each.place.coordinate) ?? []) : []));
  const uploaded = uploadOf(json) ?? instantOf(Number(json.timestamp_ms) / 1000);
  return {
    carried: { ...around.carried, ...withoutGaps({ uploaded, ...place }) },
    title: (Array.isArray(json.media) ? repaired(json.title) : undefined) ?? around.title,
    post: recordsIn(json.data).flatMap(({ post }) => repaired(post) ?? [])[0] ?? around.post,
  };
}

/** The lists have been renamed and moved many times, but the object that describes one file has stayed the same. */
function* rowsIn(value: unknown, around: Around, depth: number): Generator<MetaRow> {
  if (depth > DEEPEST) return;
  if (Array.isArray(value)) for (const each of value) yield* rowsIn(each, around, depth + 1);
  if (!isRecord(value)) return;
  const row = rowOf(value, around);
  if (row) yield row;
  // The thumbnail of a video is in none of its albums.
  const inner = row ? { carried: { ...row.carried, albums: undefined } } : within(value, around);
  for (const [key, each] of Object.entries(value)) {
    if (typeof each !== "object") continue;
    const section = Object.hasOwn(SECTIONS, key) ? SECTIONS[key] : undefined;
    yield* rowsIn(each, { ...inner, carried: withoutGaps({ ...inner.carried, ...section }) }, depth + 1);
  }
}

/** Reads any JSON file of a Facebook or Instagram export. Most name no file. */
export function readMetaJson(bytes: ByteSource): FileList<MetaRow> {
  if (bytes.size > LARGEST_LIST) return TOO_LARGE;
  // The JSON files of every archive come by here, and parsing a large one takes much memory.
  if (bytes.size > ALWAYS_PARSED && !/"(uri|taken_at)"/.test(wholeText(bytes))) return {};
  const json = wholeJson(bytes);
  if (json === undefined) return NOT_JSON;
  const album = isRecord(json) && Array.isArray(json.photos) ? repaired(json.name)?.trim().normalize("NFC") : undefined;
  const rows = [...rowsIn(json, { carried: album === undefined ? {} : { albums: [album] } }, 0)];
  return rows.length === 0 ? {} : { rows };
}
