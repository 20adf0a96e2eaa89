import { parseMoment, parseOffset, parseRoughDate } from "../calendar.js";
import type { DateKind, Findings } from "./findings.js";
import type { Region } from "./region.js";

/** Editors append their history to a packet, which can take megabytes. */
export const MOST_XMP_BYTES = 2 * 1024 * 1024;

const NAMESPACES = {
  exif: "http://ns.adobe.com/exif/1.0/",
  tiff: "http://ns.adobe.com/tiff/1.0/",
  photoshop: "http://ns.adobe.com/photoshop/1.0/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  dc: "http://purl.org/dc/elements/1.1/",
  aux: "http://ns.adobe.com/exif/1.0/aux/",
  exifEX: "http://cipa.jp/exif/1.0/",
};
type Namespace = keyof typeof NAMESPACES;

const DATES: [Namespace, string, DateKind][] = [
  ["exif", "DateTimeOriginal", "xmpOriginal"],
  ["photoshop", "DateCreated", "xmpContent"],
  ["xmp", "CreateDate", "xmpFile"],
  ["exif", "DateTimeDigitized", "comment"],
];

const DECLARATION = /xmlns:([\w.-]{1,64})\s{0,8}=\s{0,8}["']([^"'<]{1,128})["']/g;

/** Matches the start of the properties with these names. Each is written as an attribute or as an element. */
export const propertyPattern = (names: string): RegExp =>
  new RegExp(
    String.raw`[<\s]([\w.-]{1,64}):(${names})(?:\s{0,8}=\s{0,8}(?:"([^"<]*)"|'([^'<]*)')|(?:\s[^<>]{0,256})?>([^<]*))`,
    "g",
  );

const FACT_PROPERTIES = propertyPattern(
  "DateTimeOriginal|DateTimeDigitized|DateCreated|CreateDate|Make|Model|GPSLatitude|GPSLongitude|Rating|subject|description|UserComment|Lens|LensModel",
);
const CAPTION_PROPERTIES = propertyPattern(
  "title|description|subject|Headline|Keywords|hierarchicalSubject|PersonInImage|Location|City|State|Country",
);
/** What an element holds if it is more than plain text: a list, or text in each of several languages. */
const NESTED = /^<(rdf:|!\[CDATA\[)/;
const MARKUP = /<!\[CDATA\[|\]\]>|<[^<>]*>/;
const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function unescaped(text: string): string {
  return text.replace(/&(?:([a-z]+)|#(x[\da-fA-F]{1,5}|\d{1,6}));/g, (all, name?: string, code?: string) =>
    name === undefined ? String.fromCodePoint(Number(`0${code ?? ""}`)) : (ENTITIES.get(name) ?? all),
  );
}

/** Yields each value of the properties that match. Packets in files are often not well-formed, so no XML parser is used. */
export function* propertiesOf(
  packet: string,
  pattern: RegExp,
): Generator<[prefix: string, name: string, value: string]> {
  let readUpTo = 0;
  for (const match of packet.matchAll(pattern)) {
    const [all, prefix = "", name = "", double, single, content] = match;
    const end = match.index + all.length;
    if (content !== undefined && end === packet.length) return;
    let values = [double ?? single ?? content ?? ""];
    if (content?.trim() === "" && end >= readUpTo && NESTED.test(packet.slice(end, end + 9))) {
      const close = packet.indexOf(`</${prefix}:${name}`, end);
      readUpTo = close < 0 ? Infinity : close;
      if (close >= 0 && !/\/>\s*$/.test(all)) values = packet.slice(end, close).split(MARKUP);
    }
    for (const value of values) if (value.trim() !== "") yield [prefix, name, unescaped(value.trim())];
  }
}

/** Leaves out what the packet says of other files: those that were placed in this one, or that it was made from. */
export function ownPart(packet: string): string {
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

export function readXmpText(packet: string, found: Findings): void {
  const declared = new Map([...packet.matchAll(DECLARATION)].map(([, prefix, address]) => [prefix, address]));
  const values = new Map<string, string>();
  const own = ownPart(packet);
  for (const [prefix, name, value] of propertiesOf(own, FACT_PROPERTIES)) {
    const key = (declared.get(prefix) ?? (NAMESPACES as Record<string, string | undefined>)[prefix] ?? "") + name;
    if (key === `${NAMESPACES.dc}subject`) found.keyword(value);
    else if (!values.has(key)) values.set(key, value);
  }
  const get = (namespace: Namespace, name: string): string | undefined => values.get(NAMESPACES[namespace] + name);
  for (const [namespace, name, kind] of DATES) {
    const text = get(namespace, name) ?? "";
    found.date(kind, parseMoment(text) ?? (namespace === "xmp" ? undefined : parseRoughDate(text)));
  }
  if (/:(TagsList|hierarchicalSubject)>/.test(own)) found.tagPaths();
  found.offset(parseOffset(get("exif", "DateTimeOriginal") ?? ""));
  found.text("make", get("tiff", "Make"));
  found.text("model", get("tiff", "Model"));
  found.field("lens", get("exifEX", "LensModel") ?? get("aux", "Lens"));
  found.rating(Number(get("xmp", "Rating")));
  found.description(get("dc", "description") ?? "");
  found.madeBy(get("exif", "UserComment") ?? "");
  found.place(degrees(get("exif", "GPSLatitude")), degrees(get("exif", "GPSLongitude")));
  if (found.captions) for (const [, , value] of propertiesOf(own, CAPTION_PROPERTIES)) found.caption(value);
}

export function readXmp(packet: Region, found: Findings): void {
  readXmpText(packet.upTo(0, MOST_XMP_BYTES).toString(), found);
}
