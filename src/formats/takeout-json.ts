import type { ByteSource } from "../model/bytes.js";
import type { Carried } from "../model/catalog.js";
import { isRecord } from "../model/collections.js";
import { decoderForText } from "../model/text.js";

/** A JSON file of a Google Takeout export. Any field may be absent, so its name has the last word on what it is. */
export interface TakeoutJson {
  is: "item" | "album" | "other" | "invalid";
  /** The name under which an item was uploaded, or an album's name. */
  title?: string | undefined;
  carried?: Carried;
  /** An album in the shape of old exports, which also described each day's folder so. */
  isWrapped?: true;
}

/** A sidecar has about a thousand bytes, and an album with maps and comments some more. */
const LARGEST = 4 * 1024 * 1024;
/** The last second of the year 9999. */
const LATEST_SECOND = 253_402_300_799;
const EARLIEST_SECOND = -30_610_224_000;
/** Keys that an item's sidecar may have, and an album's file never does. */
const ITEM_KEYS = ["photoTakenTime", "creationTime", "imageViews", "googlePhotosOrigin", "geoDataExif"];

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value.toWellFormed() : undefined;
}

/** A number, in quotes or not. Anything else gives NaN, which lies in no range. */
function numberOf(value: unknown): number {
  return typeof value === "number" ? value : Number(textOf(value));
}

function instantOf(time: unknown): number | undefined {
  const seconds = numberOf(isRecord(time) ? time.timestamp : undefined);
  return seconds !== 0 && seconds >= EARLIEST_SECOND && seconds <= LATEST_SECOND ? seconds * 1000 : undefined;
}

function placeOf(geo: unknown): Pick<Carried, "lat" | "lon"> | undefined {
  if (!isRecord(geo)) return undefined;
  const [lat, lon] = [numberOf(geo.latitude), numberOf(geo.longitude)];
  if (lat === 0 && lon === 0) return undefined;
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

function carriedOf(json: Record<string, unknown>): Carried {
  const listed: unknown[] = Array.isArray(json.people) ? json.people : [];
  const people = listed.flatMap((person) => (isRecord(person) ? (textOf(person.name) ?? []) : []));
  const carried: Carried = {
    taken: instantOf(json.photoTakenTime),
    uploaded: instantOf(json.creationTime),
    description: textOf(json.description),
    people: people.length > 0 ? [...new Set(people)].sort() : undefined,
    favorite: json.favorited === true || undefined,
    archived: json.archived === true || undefined,
    trashed: json.trashed === true || undefined,
    hidden: json.inLockedFolder === true || undefined,
    ...(placeOf(json.geoData) ?? placeOf(json.geoDataExif)),
  };
  // A key without a value would hide that of another copy.
  return Object.fromEntries(Object.entries(carried).filter(([, value]) => value !== undefined));
}

/** Tells a sidecar from an album's metadata by content, as their names follow the account's language. */
export function readTakeoutJson(bytes: ByteSource): TakeoutJson {
  if (bytes.size > LARGEST) return { is: "other" };
  const raw = bytes.read(0, bytes.size);
  let json: unknown;
  try {
    // A letter that an editor has spoiled must not cost the date.
    json = JSON.parse(decoderForText(raw).decode(raw));
  } catch {
    return { is: "invalid" };
  }
  if (!isRecord(json)) return { is: "other" };
  if (isRecord(json.albumData)) return { is: "album", title: textOf(json.albumData.title), isWrapped: true };
  const title = textOf(json.title);
  const carried = carriedOf(json);
  if (ITEM_KEYS.some((key) => key in json)) return { is: "item", title, carried };
  return typeof json.title === "string" ? { is: "album", title, carried } : { is: "other", carried };
}
