import type { ByteSource } from "../../model/bytes.js";
import { asList } from "../../model/collections.js";
import { timeOf } from "../../model/moment.js";
import { parseWallTime } from "../calendar.js";
import { askExiftool } from "../decoders/exiftool.js";
import { Findings, type Media } from "./findings.js";

const TAGS = (
  "MIMEType DateTimeOriginal CreateDate DateCreated Make Model LensModel ISO FocalLength ImageSize Duration " +
  "VideoFrameRate Composite:GPSLatitude Composite:GPSLongitude Rating Subject Description"
).split(" ");

/** Reads what the parsers here leave to exiftool: rare formats, and dates in makers' notes. */
export async function readRareMedia(source: ByteSource): Promise<Media> {
  const tags = await askExiftool(source, TAGS);
  const asText = (value: unknown): string =>
    typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
  const text = (tag: string): string => asText(tags[tag]);
  const number = (tag: string): number => parseFloat(text(tag));
  const found = new Findings();
  found.date("original", parseWallTime(text("DateTimeOriginal")));
  const created = parseWallTime(text("CreateDate"));
  if (text("MIMEType") === "application/mxf") found.date("container", created && timeOf(created));
  else found.date("digitized", created);
  found.date("iptc", parseWallTime(text("DateCreated")));
  found.text("make", text("Make"));
  found.text("model", text("Model"));
  found.field("lens", text("LensModel"));
  found.field("iso", Math.round(number("ISO")));
  found.field("focalLength", Math.round(number("FocalLength") * 100) / 100);
  const [width, height] = text("ImageSize").split(/[ x]/).map(Number);
  found.size(width, height);
  found.number("duration", number("Duration"));
  found.number("fps", number("VideoFrameRate"));
  found.place(number("GPSLatitude"), number("GPSLongitude"));
  found.rating(number("Rating"));
  for (const keyword of asList(tags.Subject)) found.keyword(asText(keyword));
  found.description(text("Description"));
  return found.finish(source.size);
}
