import { crc32 } from "node:zlib";

// LMDB has no checksums of its own, so each value starts with one that also covers its key.
const CHECKSUM_LENGTH = 8;

function checksum(key: unknown, json: string): string {
  const crc = crc32(json, crc32(String(key)));
  // V8 is many times slower to write out a number that is no small integer.
  return (crc >>> 16).toString(16).padStart(4, "0") + (crc & 0xffff).toString(16).padStart(4, "0");
}

export function encodeValue(key: unknown, value: unknown): string {
  const json = JSON.stringify(value);
  return checksum(key, json) + json;
}

/** The JSON text of a stored value. Throws if it is damaged. */
export function checkedJson(key: unknown, stored: string): string {
  const json = stored.slice(CHECKSUM_LENGTH);
  if (!stored.startsWith(checksum(key, json))) throw new Error("a record fails its checksum");
  return json;
}

/** For reading in bulk. A store is checked as a whole when it is opened. */
export function decodeUnchecked(stored: string): unknown {
  return JSON.parse(stored.slice(CHECKSUM_LENGTH));
}

/** The checksum of a stored value, as a small integer. */
export function checksumIn(stored: string): number {
  return parseInt(stored.slice(0, CHECKSUM_LENGTH), 16) | 0;
}

export function decodeValue(key: unknown, stored: string): unknown {
  return JSON.parse(checkedJson(key, stored));
}
