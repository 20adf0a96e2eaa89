import { timeOf } from "../../model/moment.js";
import { offsetBetween, parseOffset, parseRoughDate, parseWallTime } from "../calendar.js";
import { type Findings, MOST_CAPTION_BYTES } from "./findings.js";
import { readIptc } from "./iptc.js";
import { Damage, Region } from "./region.js";
import { Directory } from "./tiff-directory.js";

export const EXIF_MARK = "Exif\0\0";
export const EXIF_DIRECTORY = 0x8769;
const GPS_DIRECTORY = 0x8825;
const ORIENTATION = 0x112;
const DATE_TIME_ORIGINAL = 0x9003;
const DATE_TIME_DIGITIZED = 0x9004;
const OFFSET_ORIGINAL = 0x9011;
const LAST_SAVED = 0x132;
const GPS = { time: 0x7, date: 0x1d };
const SUB_SECOND_ORIGINAL = 0x9291;
const DESCRIPTION = 0x10e;
/** The title, comment and keywords that Windows writes, in UTF-16. */
const WINDOWS_CAPTIONS = [0x9c9b, 0x9c9c, 0x9c9e];
const WINDOWS_KEYWORDS = 0x9c9e;
const SOFTWARE = 0x131;
const RATING = 0x4746;
const MAKER_NOTE = 0x927c;
const USER_COMMENT = 0x9286;
const IPTC = 0x83bb;
const EXIF_BLOCK = "EXIF block";

interface Field {
  /** The first directory, or the one below it that describes the shot. */
  directory: "main" | "shot";
  read(directory: Directory): string | number | undefined;
}

/** The tags that become fields of `Media` as they are. */
const FIELDS = {
  make: { directory: "main", read: (tags) => tags.text(0x10f) },
  model: { directory: "main", read: (tags) => tags.text(0x110) },
  lens: { directory: "shot", read: (tags) => tags.text(0xa434).replace(/^[-\s]+$|^0\.0 ?mm.*/, "") },
  /** Seconds. */
  exposure: { directory: "shot", read: (tags) => tags.number(0x829a) },
  aperture: { directory: "shot", read: (tags) => Math.round(Number(tags.number(0x829d)) * 10) / 10 },
  iso: { directory: "shot", read: (tags) => tags.number(0x8827) },
  focalLength: { directory: "shot", read: (tags) => Math.round(Number(tags.number(0x920a)) * 100) / 100 },
} satisfies Record<string, Field>;

export type ExifFields = { [Name in keyof typeof FIELDS]?: NonNullable<ReturnType<(typeof FIELDS)[Name]["read"]>> };

const FIELD_LIST = Object.entries(FIELDS) as [keyof ExifFields, Field][];

function readFields(which: Field["directory"], directory: Directory, found: Findings): void {
  for (const [name, field] of FIELD_LIST) if (field.directory === which) found.field(name, field.read(directory));
}

function readWords(main: Directory, found: Findings): void {
  const windowsText = (tag: number): string =>
    main.data(tag)?.upTo(0, MOST_CAPTION_BYTES).toString("utf16le").replaceAll("\0", "") ?? "";
  const description = main.text(DESCRIPTION, MOST_CAPTION_BYTES);
  found.description(description);
  found.madeBy(main.text(SOFTWARE));
  found.rating(main.number(RATING));
  for (const keyword of windowsText(WINDOWS_KEYWORDS).split(";")) found.keyword(keyword);
  if (found.captions) for (const text of [description, ...WINDOWS_CAPTIONS.map(windowsText)]) found.caption(text);
  const iptc = main.data(IPTC);
  if (iptc) readIptc(iptc, found);
}

/** The plain DateTime tag is left alone: it says when the file was last saved. */
export function readShotDirectory(directory: Directory, found: Findings): void {
  const original = directory.text(DATE_TIME_ORIGINAL);
  found.date("original", parseWallTime(original) ?? parseRoughDate(original));
  found.date("digitized", parseWallTime(directory.text(DATE_TIME_DIGITIZED)));
  found.optional(() => {
    // A camera that wrote zeros into the usual field had no date for its notes either.
    found.hasNotes ||= original === "" && directory.data(MAKER_NOTE) !== undefined;
    found.offset(parseOffset(directory.text(OFFSET_ORIGINAL)));
    readFields("shot", directory, found);
    // Eight bytes name the comment's encoding.
    found.madeBy(directory.data(USER_COMMENT)?.ascii(8, 32).replaceAll("\0", "").trim() ?? "");
  });
}

/** The satellites give UTC. Where the file was last saved in that same second, that tells the local time. */
function readGpsTime(directory: Directory, lastSaved: string, found: Findings): void {
  const time = directory.numbers(GPS.time).map(Math.floor);
  const utc = time.length === 3 ? parseWallTime(`${directory.text(GPS.date)} ${time.join(":")}`) : undefined;
  if (utc === undefined) return;
  const local = parseWallTime(lastSaved);
  found.date("gps", local !== undefined && offsetBetween(local, timeOf(utc)) !== undefined ? local : timeOf(utc));
}

export function readGps(directory: Directory, found: Findings): void {
  const angle = (sideTag: number, negative: string): number => {
    const [degrees = NaN, minutes = 0, seconds = 0] = directory.numbers(sideTag + 1);
    return (degrees + minutes / 60 + seconds / 3600) * (directory.text(sideTag).startsWith(negative) ? -1 : 1);
  };
  found.place(angle(1, "S"), angle(3, "W"));
}

export function readMainDirectory(main: Directory, found: Findings): void {
  found.attempt(EXIF_BLOCK, () => {
    for (const exif of main.children(EXIF_DIRECTORY)) readShotDirectory(exif, found);
  });
  found.attempt(EXIF_BLOCK, () => {
    const orientation = main.number(ORIENTATION) ?? 1;
    found.orientation ??= orientation;
    found.isTurned ??= orientation >= 5 && orientation <= 8;
    readFields("main", main, found);
    readShotDirectory(main, found);
    for (const gps of main.children(GPS_DIRECTORY)) {
      readGps(gps, found);
      found.optional(() => readGpsTime(gps, main.text(LAST_SAVED), found));
    }
  });
  found.optional(() => readWords(main, found));
}

/** The first directory of an EXIF block, with or without the mark that it has in a JPEG. */
export function mainDirectoryOf(block: Region): Directory {
  return Directory.first(block.ascii(0, 4) === "Exif" ? block.part(EXIF_MARK.length) : block);
}

export function readExif(block: Region, found: Findings): void {
  found.attempt(EXIF_BLOCK, () => readMainDirectory(mainDirectoryOf(block), found));
}

/** The camera's clock at a shot: milliseconds as if it showed UTC, and the part of a second where it tells that. */
export function shotTimeOf(block: Buffer): { time: number; fraction: number | undefined } | undefined {
  try {
    const main = mainDirectoryOf(Region.of(block));
    for (const directory of [...main.children(EXIF_DIRECTORY), main]) {
      const time = parseWallTime(directory.text(DATE_TIME_ORIGINAL));
      const fraction = Number(`0.${directory.text(SUB_SECOND_ORIGINAL)}`) || undefined;
      if (time !== undefined) return { time: Date.parse(`${time}Z`), fraction };
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
  return undefined;
}

/** Reads the EXIF block of a thumbnail that a camera put somewhere near the start of a structure of its own. */
export function findExif(region: Region, found: Findings): void {
  const at = region.upTo(0, 32 * 1024).indexOf(EXIF_MARK);
  if (at >= 0) readExif(region.part(at), found);
}
