import { parseMoment, parseOffset } from "../calendar.js";
import { boxAt, boxes, insideMeta } from "./boxes.js";
import { findExif } from "./exif.js";
import { fieldText, type Findings, MOST_CAPTION_BYTES } from "./findings.js";
import type { Region } from "./region.js";
import { readXmp } from "./xmp.js";

const MOST_TEXT_BYTES = 256;
const textIn = (body: Region): string => fieldText(body.upTo(0, MOST_TEXT_BYTES));
const CAPTION_TAGS = /^((com\.(apple\.quicktime|android)\.)?description|desc|©des)$/;

/** Boxes in which Canon and Panasonic cameras keep a thumbnail, whose EXIF has the local time. */
const THUMBNAIL_BOXES = ["CNTH", "PANA"];
/** Boxes of cameras that know no time zone: those of Casio, Fujifilm, Kodak, Minolta, Olympus, Pentax and Sanyo. */
const WALL_CLOCK_BOXES = ["TAGS", "MVTG", "OLYM", "PENT", "QVMI"];
/** The firmware of GoPros up to the HERO10. Later ones write UTC. */
const EARLY_GOPROS = /^(HD\d|H1\d|H2[01]|FS1)\./;
const NIKON = { make: 0x01, model: 0x02, original: 0x12, typeBytes: [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8] };

/** Takes the tags of QuickTime's keys, of iTunes lists and of user data alike. */
function readTag(name: string, value: Region, found: Findings): void {
  // A caption that was cut off would not be known for the one that Refinery wrote.
  if (CAPTION_TAGS.test(name)) return found.description(fieldText(value.upTo(0, MOST_CAPTION_BYTES)));
  const text = textIn(value);
  const short = name.replace(/^com\.(apple\.quicktime|android)\./, "");
  if (short === "creationdate") found.date("appleLocal", parseMoment(text));
  if (short === "creationdate" || short.endsWith(".utc_offset")) found.offset(parseOffset(text));
  if (short === "date") found.date(text.length > 10 ? "original" : "comment", parseMoment(text));
  // With a year or a day alone, this is when a film was released.
  if (short === "©day" && text.length > 10) found.date("comment", parseMoment(text));
  if (["make", "manufacturer", "©mak", "manu"].includes(short)) found.text("make", text);
  if (["model", "©mod", "©mdl", "modl"].includes(short)) found.text("model", text);
  if (["keywords", "keyw"].includes(short)) for (const keyword of text.split(",")) found.keyword(keyword);
  if (["author", "©aut"].includes(short)) found.madeBy(text);
  if (["location.ISO6709", "location", "©xyz"].includes(short)) {
    const [, lat, lon] = /^([+-]\d{1,2}(?:\.\d+)?)([+-]\d{1,3}(?:\.\d+)?)(?!\d)/.exec(text) ?? [];
    found.place(Number(lat), Number(lon));
  }
}

export function readMetaTags(box: Region, found: Findings): void {
  const meta = insideMeta(box);
  // Sony's cameras describe a clip in XML.
  const [, created = ""] = /<CreationDate value="([^"]+)"/.exec(boxAt(meta, "xml ")?.ascii(0, 4096) ?? "") ?? [];
  found.offset(parseOffset(created));
  const keys = [...boxes(boxAt(meta, "keys")?.part(8))].map(([, name]) => textIn(name));
  for (const [type, entry] of boxes(boxAt(meta, "ilst"))) {
    // Where there are keys, an entry's type is its key's number.
    const name = (type.length === 4 ? keys[Buffer.from(type, "latin1").readUInt32BE() - 1] : undefined) ?? type;
    const data = boxAt(entry, "data");
    if (data) readTag(name, data.part(8), found);
  }
}

function readNikonTags(tags: Region, found: Findings): void {
  for (let at = 0; at + 8 <= tags.length;) {
    const tag = tags.big(at, 4);
    const value = tags.part(at + 8, (NIKON.typeBytes[tags.big(at + 4, 2)] ?? 0) * tags.big(at + 6, 2));
    if (tag === NIKON.make) found.text("make", textIn(value));
    if (tag === NIKON.model) found.text("model", textIn(value));
    if (tag === NIKON.original) {
      found.date("original", parseMoment(textIn(value)));
      return;
    }
    at += 8 + value.length;
  }
}

/** 3GPP's form of a place: a name, then longitude and latitude as fixed-point numbers. */
function readLocation(box: Region, found: Findings): void {
  const numbers = box.bytes(6 + box.upTo(6, MOST_TEXT_BYTES).indexOf(0) + 2, 8);
  found.place(numbers.readInt32BE(4) / 65536, numbers.readInt32BE(0) / 65536);
}

export function readUserData(userData: Region, found: Findings): void {
  for (const [type, body] of boxes(userData)) {
    found.hasWallClock ||= WALL_CLOCK_BOXES.includes(type) || (type === "FIRM" && EARLY_GOPROS.test(textIn(body)));
    if (type === "meta") readMetaTags(body, found);
    else if (type === "XMP_") readXmp(body, found);
    else if (type === "loci") readLocation(body, found);
    else if (type === "NCDT") readNikonTags(boxAt(body, "NCTG") ?? body.part(0, 0), found);
    else if (THUMBNAIL_BOXES.includes(type)) findExif(body, found);
    else if (type === "date") readTag(type, body, found);
    else if (type === "manu" || type === "modl") readTag(type, body.part(6), found);
    else if (type.startsWith("©") && body.length > 4) {
      // Most writers put a length and a language before the text.
      const length = body.big(0, 2);
      readTag(type, length <= body.length ? body.part(4, length) : body, found);
    }
  }
}
