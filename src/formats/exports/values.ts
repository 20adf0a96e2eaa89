import type { Carried } from "../../model/catalog.js";
import { isRecord } from "../../model/collections.js";

/** The last second of the year 9999. */
const LATEST_SECOND = 253_402_300_799;
const EARLIEST_SECOND = -30_610_224_000;

export function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value.toWellFormed() : undefined;
}

/** A number, in quotes or not. Anything else gives NaN, which lies in no range. */
function numberOf(value: unknown): number {
  return typeof value === "number" ? value : Number(textOf(value));
}

/** Seconds since 1970, as milliseconds. An export writes 0 for a time that it does not know. */
export function instantOf(value: unknown): number | undefined {
  const seconds = numberOf(value);
  return seconds !== 0 && seconds >= EARLIEST_SECOND && seconds <= LATEST_SECOND ? seconds * 1000 : undefined;
}

export function placeOf(geo: unknown): Pick<Carried, "lat" | "lon"> | undefined {
  if (!isRecord(geo)) return undefined;
  const [lat, lon] = [numberOf(geo.latitude), numberOf(geo.longitude)];
  if (lat === 0 && lon === 0) return undefined;
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

/** The objects in a list. Anything else has none. */
export function recordsIn(value: unknown): Record<string, unknown>[] {
  return Array.isArray(value) ? value.filter(isRecord) : [];
}

/** The names in a list of people. */
export function peopleOf(value: unknown, text = textOf): string[] | undefined {
  const people = recordsIn(value).flatMap(({ name }) => text(name) ?? []);
  return people.length > 0 ? [...new Set(people)].sort() : undefined;
}

/** A key without a value would hide that of another copy. */
export function withoutGaps(carried: Carried): Carried {
  return Object.fromEntries(Object.entries(carried).filter(([, value]) => value !== undefined));
}
