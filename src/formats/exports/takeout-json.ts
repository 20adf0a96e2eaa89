import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { isRecord } from "../../model/collections.js";
import { wholeJson } from "./list.js";
import { instantOf, peopleOf, placeOf, textOf, withoutGaps } from "./values.js";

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
/** Keys that an item's sidecar may have, and an album's file never does. */
const ITEM_KEYS = ["photoTakenTime", "creationTime", "imageViews", "googlePhotosOrigin", "geoDataExif"];

const timeOf = (time: unknown): number | undefined => instantOf(isRecord(time) ? time.timestamp : undefined);

function carriedOf(json: Record<string, unknown>): Carried {
  return withoutGaps({
    taken: timeOf(json.photoTakenTime),
    uploaded: timeOf(json.creationTime),
    description: textOf(json.description),
    people: peopleOf(json.people),
    favorite: json.favorited === true || undefined,
    archived: json.archived === true || undefined,
    trashed: json.trashed === true || undefined,
    hidden: json.inLockedFolder === true || undefined,
    ...(placeOf(json.geoData) ?? placeOf(json.geoDataExif)),
  });
}

/** Tells a sidecar from an album's metadata by content, as their names follow the account's language. */
export function readTakeoutJson(bytes: ByteSource): TakeoutJson {
  if (bytes.size > LARGEST) return { is: "other" };
  const json = wholeJson(bytes);
  if (json === undefined) return { is: "invalid" };
  if (!isRecord(json)) return { is: "other" };
  if (isRecord(json.albumData)) return { is: "album", title: textOf(json.albumData.title), isWrapped: true };
  const title = textOf(json.title);
  const carried = carriedOf(json);
  if (ITEM_KEYS.some((key) => key in json)) return { is: "item", title, carried };
  return typeof json.title === "string" ? { is: "album", title, carried } : { is: "other", carried };
}
