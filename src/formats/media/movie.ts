import { readAudio } from "./audio.js";
import { boxAt, boxes, boxesOf, wordOf } from "./boxes.js";
import { bitDepthOf, codecName } from "./codecs.js";
import type { Findings } from "./findings.js";
import { fragmentedDuration } from "./fragments.js";
import { readExifItem, readHeif } from "./heif.js";
import { readMetaTags, readUserData } from "./movie-tags.js";
import { readCanonBox } from "./raw.js";
import { Damage, type Region } from "./region.js";
import { readXmp } from "./xmp.js";

export const XMP_BOX = "be7acfcb97a942e89c71999491e3afac";
const CANON_BOX = "85c0b687820f11e08111f4ce462b6a48";
const HEIF_BRANDS = /^(....)*(mif1|heic|heix|avif)/s;
const VIDEO_ENTRY_BYTES = 78;
const SECONDS_FROM_1904_TO_1970 = 2_082_844_800;

/** The creation time and the playing time, from the header of a movie or of one track's media. */
function readTimes(header: Region | undefined, found: Findings): void {
  if (!header) return;
  const word = wordOf(header);
  const created = header.big(4, word);
  // Some writers count from 1970, where the format counts from 1904.
  found.date("container", (created < SECONDS_FROM_1904_TO_1970 ? created : created - SECONDS_FROM_1904_TO_1970) * 1000);
  const length = header.big(8 + 2 * word, word);
  if (length < 256 ** word - 1) found.number("duration", length / header.big(4 + 2 * word, 4));
}

function readVideoTrack(track: Region, found: Findings): void {
  const [[format, entry] = []] = boxes(boxAt(track, "mdia", "minf", "stbl", "stsd")?.part(8));
  const header = boxAt(track, "tkhd");
  if (format === undefined || !entry || !header) throw new Damage("its video track has no description");
  found.text("codec", codecName(format));
  found.size(entry.big(24, 2), entry.big(26, 2));
  const matrix = 28 + 3 * wordOf(header);
  found.isTurned = header.big(matrix, 4) === 0 && header.big(matrix + 4, 4) !== 0;
  found.optional(() => {
    const details = new Map(boxes(entry.part(VIDEO_ENTRY_BYTES)));
    const record = details.get("avcC") ?? details.get("hvcC") ?? details.get("av1C");
    const vp9 = details.get("vpcC");
    found.number("bitDepth", vp9 ? vp9.big(6, 1) >> 4 : bitDepthOf(codecName(format), record));
    found.number("fps", frameRateOf(track));
  });
}

/** The mean, as phones vary the rate. */
function frameRateOf(track: Region): number | undefined {
  const [header, sizes] = [boxAt(track, "mdia", "mdhd"), boxAt(track, "mdia", "minf", "stbl", "stsz")];
  if (!header || !sizes) return undefined;
  const word = wordOf(header);
  return (sizes.big(8, 4) * header.big(4 + 2 * word, 4)) / header.big(8 + 2 * word, word);
}

/** Reads what a movie's boxes hold beside its tracks. */
function readExtras(parent: Region, found: Findings): void {
  for (const [type, body] of boxes(parent)) {
    if (type === "meta") found.attempt("list of tags", () => readMetaTags(body, found));
    if (type === "udta") found.attempt("list of tags", () => readUserData(body, found));
    if (type === XMP_BOX) readXmp(body, found);
    // The fragments that follow can be thousands, and hold no tags.
    if (type === "moof") return;
  }
}

const kindOfTrack = (track: Region): string | undefined => boxAt(track, "mdia", "hdlr")?.ascii(8, 4);

export function movieHasOnlySound(file: Region): boolean {
  const movie = boxAt(file, "moov");
  const kinds = movie?.isCut === false ? boxesOf(movie, "trak").map(kindOfTrack) : [];
  return kinds.includes("soun") && !kinds.includes("vide");
}

/** MP4, MOV, 3GP and M4A, and the picture formats that share their boxes. */
export function readMovie(file: Region, found: Findings): void | Promise<void> {
  const brands = file.ascii(4, 4) === "ftyp" ? file.ascii(8, Math.min(file.big(0, 4) - 8, 64)) : "";
  if (HEIF_BRANDS.test(brands)) {
    readHeif(file, found);
    return;
  }
  const movie = boxAt(file, "moov");
  if (!movie || movie.isCut) throw new Damage("its index (the moov box) is missing or cut short");
  if (brands.startsWith("crx ")) {
    for (const box of boxes(boxAt(movie, CANON_BOX))) readCanonBox(...box, found);
    return;
  }
  const tracks = boxesOf(movie, "trak");
  const trackOf = (kind: string): Region | undefined => tracks.find((track) => kindOfTrack(track) === kind);
  // An audiobook has its chapter pictures in a video track.
  const video = /^M4[AB]/.test(brands) ? undefined : trackOf("vide");
  if (!video && trackOf("soun")) return readAudio(file, found, "audio/mp4");
  if (video) readVideoTrack(video, found);
  if (video && boxAt(movie, "mvex"))
    found.attempt("last fragment", () => found.number("duration", fragmentedDuration(file, movie, video)));
  readTimes(boxAt(movie, "mvhd"), found);
  readTimes(boxAt(video, "mdia", "mdhd"), found);
  for (const parent of [movie, ...tracks]) readExtras(parent, found);
  found.attempt("last box", () => readExtras(file, found));
}

/** JPEG XL in its container. Its size lies in the compressed picture, and is not read. */
export function readJpegXl(file: Region, found: Findings): void {
  for (const [type, body] of boxes(file)) {
    if (type === "Exif") readExifItem(body, found);
    if (type === "xml ") readXmp(body, found);
  }
}
