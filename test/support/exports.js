import { createSandbox } from "./sandbox.js";
import { under, zipOf } from "./takeout.js";

export const DETAILS_HEADER = "imgName,fileChecksum,favorite,hidden,deleted,originalCreationDate,viewCount,importDate";

/** A time in ISO 8601, as Apple writes it: "Friday April 12,2019 3:30 PM GMT". */
export function appleDate(time) {
  const text = (options) => new Date(time).toLocaleString("en-US", { timeZone: "UTC", ...options });
  const clock = text({ hour: "numeric", minute: "2-digit" }).replace(/\s/, " ");
  return `${text({ weekday: "long" })} ${text({ month: "long", day: "numeric" })},${text({ year: "numeric" })} ${clock} GMT`;
}

/** The text of a `Photo Details.csv`. Each row is a name, a time, and the columns that say yes. */
export function details(...rows) {
  const lines = rows.map(([name, time, ...flags]) => {
    const said = ["favorite", "hidden", "deleted"].map((flag) => (flags.includes(flag) ? "yes" : "no"));
    return [name, "AcQTH38V", ...said, `"${appleDate(time)}"`, 0, `"${appleDate("2024-01-05T08:00Z")}"`].join();
  });
  return [DETAILS_HEADER, ...lines, ""].join("\n");
}

export const albumList = (...names) => ["Images", ...names, ""].join("\n");

export const partName = (number, count) => `iCloud Photos Part ${number} of ${count}`;

/** The zips of an iCloud export with these parts. A part that is `undefined` is missing. */
export async function icloudZips(...parts) {
  const zips = {};
  for (const [index, tree] of parts.entries()) {
    const name = partName(index + 1, parts.length);
    if (tree) zips[`${name}.zip`] = await zipOf(under(name, tree));
  }
  return zips;
}

export const seconds = (time) => Date.parse(time) / 1000;

/** JSON as Meta writes it, with each byte of UTF-8 as an escape of its own. */
export function metaJson(value) {
  const bytes = Buffer.from(JSON.stringify(value)).toString("latin1");
  return bytes.replace(/[\x80-\xff]/g, (byte) => `\\u00${byte.charCodeAt(0).toString(16)}`);
}

/** One file in a list of Facebook or Instagram. */
export function metaFile(uri, uploaded, exif, more) {
  const metadata = exif && { media_metadata: { photo_metadata: { exif_data: [exif] } } };
  return { uri, creation_timestamp: seconds(uploaded), ...metadata, ...more };
}

/** A sandbox whose one source, `in`, holds `tree`. */
export function exportSandbox(type, tree, source = {}, rest = {}) {
  const sources = [{ path: "in", type, ...source }];
  const config = { sources, target: "out", timezone: "UTC", use: ["icloud"], ...rest };
  return createSandbox({ tree: under("in", tree), config });
}

export const placedIn = (sandbox) => Object.keys(sandbox.readTree("out")).sort();
