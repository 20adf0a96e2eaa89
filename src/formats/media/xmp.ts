import { parseMoment } from "../calendar.js";
import type { DateKind, Findings } from "./findings.js";
import type { Region } from "./region.js";

/** Editors append their history to a packet, which can take megabytes. */
export const MOST_XMP_BYTES = 2 * 1024 * 1024;

const NAMESPACES = {
  exif: "http://ns.adobe.com/exif/1.0/",
  tiff: "http://ns.adobe.com/tiff/1.0/",
  photoshop: "http://ns.adobe.com/photoshop/1.0/",
  xmp: "http://ns.adobe.com/xap/1.0/",
};
type Namespace = keyof typeof NAMESPACES;

const DATES: [Namespace, string, DateKind][] = [
  ["exif", "DateTimeOriginal", "xmpOriginal"],
  ["photoshop", "DateCreated", "xmpContent"],
  ["xmp", "CreateDate", "xmpFile"],
  ["exif", "DateTimeDigitized", "comment"],
];

const DECLARATION = /xmlns:([\w.-]{1,64})\s{0,8}=\s{0,8}["']([^"'<]{1,128})["']/g;
/** A simple property is written as an attribute or as an element. */
const PROPERTY =
  /[<\s]([\w.-]{1,64}):(DateTimeOriginal|DateTimeDigitized|DateCreated|CreateDate|Make|Model|GPSLatitude|GPSLongitude)(?:\s{0,8}=\s{0,8}(?:"([^"<]{0,256})"|'([^'<]{0,256})')|(?:\s[^<>]{0,256})?>([^<]{0,256})<)/g;
const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

/** Leaves out what the packet says of other files: those that were placed in this one, or that it was made from. */
function ownPart(packet: string): string {
  return packet
    .split(/<\/?(?:xmp|xap)MM:(?:Pantry|Ingredients)>/)
    .filter((_, index) => index % 2 === 0)
    .join(" ");
}

/** "48,51.5N", "48,51,30N", or signed degrees. */
function degrees(text = ""): number {
  const [whole = NaN, minutes = 0, seconds = 0] = text.split(",").map(parseFloat);
  return (whole + minutes / 60 + seconds / 3600) * (/[SW]$/i.test(text) ? -1 : 1);
}

/** Picks a few properties out of a packet. Packets in files are often not well-formed, so no XML parser is used. */
export function readXmpText(packet: string, found: Findings): void {
  const declared = new Map([...packet.matchAll(DECLARATION)].map(([, prefix, address]) => [prefix, address]));
  const values = new Map<string, string>();
  for (const [, prefix = "", name = "", double, single, content] of ownPart(packet).matchAll(PROPERTY)) {
    const key = (declared.get(prefix) ?? (NAMESPACES as Record<string, string | undefined>)[prefix] ?? "") + name;
    const value = (double ?? single ?? content ?? "").trim();
    if (value !== "" && !values.has(key)) values.set(key, value);
  }
  const get = (namespace: Namespace, name: string): string | undefined =>
    values
      .get(NAMESPACES[namespace] + name)
      ?.replace(/&([a-z]+);/g, (all, entity: string) => ENTITIES.get(entity) ?? all);
  for (const [namespace, name, kind] of DATES) found.date(kind, parseMoment(get(namespace, name) ?? ""));
  found.text("make", get("tiff", "Make"));
  found.text("model", get("tiff", "Model"));
  found.place(degrees(get("exif", "GPSLatitude")), degrees(get("exif", "GPSLongitude")));
}

export function readXmp(packet: Region, found: Findings): void {
  readXmpText(packet.upTo(0, MOST_XMP_BYTES).toString(), found);
}
