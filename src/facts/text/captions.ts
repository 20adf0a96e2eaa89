import { Parser } from "htmlparser2";
import { withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";

/** A picture's packet lies before its pixels, after the EXIF block and its thumbnail. */
const HEAD_BYTES = 256 * 1024;
const WORDED = new Set(
  "title description subject Headline hierarchicalSubject PersonInImage Location City State Country".split(" "),
);

/** The titles, captions, keywords and places in the XMP packet of a picture or sidecar. */
export function readCaptions(disk: Disk, { path }: { path: string }): string[] {
  const buffer = Buffer.allocUnsafe(HEAD_BYTES);
  const head = buffer.subarray(
    0,
    withRegularFile(disk, path, (file) => file.read(buffer, 0)),
  );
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
  return [...new Set(found.map((each) => each.trim()))].filter((each) => each !== "");
}
