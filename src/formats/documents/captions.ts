import ExifReader from "exifreader";
import { Parser } from "htmlparser2";
import { withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";

/** A picture's packet lies before its pixels, after the EXIF block and its thumbnail. */
const HEAD_BYTES = 256 * 1024;
const WORDED = new Set(
  "title description subject Headline hierarchicalSubject PersonInImage Location City State Country".split(" "),
);

const WORDED_TAGS = [
  "ImageDescription",
  "XPTitle",
  "XPComment",
  "XPKeywords",
  "Caption/Abstract",
  "Headline",
  "Keywords",
];

function inExifAndIptc(head: Buffer): string[] {
  try {
    const tags = ExifReader.load(head) as Record<
      string,
      { description: unknown } | { description: unknown }[] | undefined
    >;
    const texts = WORDED_TAGS.flatMap((name) => tags[name] ?? []).map(({ description }) => description);
    return texts.filter((text) => typeof text === "string");
  } catch {
    return [];
  }
}

function inXmp(head: Buffer): string[] {
  const start = head.indexOf("<rdf:RDF");
  const end = start < 0 ? -1 : head.indexOf("</rdf:RDF>", start);
  if (end < 0) return [];
  const isWorded = (name: string): boolean => WORDED.has(name.slice(name.indexOf(":") + 1));
  const found: string[] = [];
  let [depth, words] = [0, ""];
  new Parser(
    {
      onopentag(name, attributes) {
        if (isWorded(name)) depth++;
        for (const [key, value] of Object.entries(attributes)) if (isWorded(key)) found.push(value);
      },
      ontext(text) {
        if (depth > 0) words += text;
      },
      onclosetag(name) {
        if (isWorded(name)) depth--;
        found.push(words);
        words = "";
      },
    },
    { xmlMode: true },
  ).end(head.toString("utf8", start, end));
  return found;
}

/** The titles, captions, keywords and places of a picture or an XMP sidecar. */
export function readCaptions(disk: Disk, { path }: { path: string }): string[] {
  const buffer = Buffer.allocUnsafe(HEAD_BYTES);
  const head = buffer.subarray(
    0,
    withRegularFile(disk, path, (file) => file.read(buffer, 0)),
  );
  return [...new Set([...inXmp(head), ...inExifAndIptc(head)].map((each) => each.trim()))].filter(
    (each) => each !== "",
  );
}
