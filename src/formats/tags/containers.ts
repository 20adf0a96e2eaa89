import { boxAt } from "../media/boxes.js";
import { segments } from "../media/jpeg.js";
import type { Region } from "../media/region.js";

const isBoxed = (file: Region): boolean => /^(ftyp|moov|mdat|wide|free|skip|pnot)$/.test(file.ascii(4, 4));

export const isMovie = (file: Region): boolean =>
  isBoxed(file) && !/^(hei|hev|mif|msf|avi)/.test(file.ascii(8, 4)) && boxAt(file, "moov") !== undefined;

/** A JPEG's index of further pictures, such as a gain map, counts from itself. Samsung's, in a HEIC, from the start. */
export function placeOfIndex(file: Region): number | undefined {
  if (isBoxed(file)) return isMovie(file) ? undefined : boxAt(file, "mpvd")?.start;
  if (file.big(0, 2) !== 0xffd8) return undefined;
  for (const [, body] of segments(file)) if (body.ascii(0, 4) === "MPF\0") return file.length - body.start;
  return undefined;
}

const XMP = "http://ns.adobe.com/xap/1.0/\0";
const EXTENSION = "http://ns.adobe.com/xmp/extension/\0";
/** Each piece of an extension starts with its id, its whole length and the place of the piece. */
const [ID_BYTES, PIECE_HEADER] = [32, 40];
const SINGLE_VALUES = /:(description|DateTimeOriginal|DateCreated|GPSLatitude|Rating)[\s=>]/;

/**
 * XMP that does not fit into one segment of a JPEG goes on in an extension. Refinery reads no facts there, so it would
 * write over them. And exiftool drops an extension that the first segment does not name.
 */
export function wouldLoseExtendedXmp(file: Region): boolean {
  if (file.big(0, 2) !== 0xffd8) return false;
  const bodies = [...segments(file)].map(([, body]) => body);
  const textsAfter = (mark: string): string[] =>
    bodies.filter((body) => body.ascii(0, mark.length) === mark).map((body) => body.ascii(mark.length, body.length));
  const pieces = textsAfter(EXTENSION);
  if (pieces.length === 0) return false;
  const first = textsAfter(XMP).join("");
  return (
    pieces.some((piece) => !first.includes(piece.slice(0, ID_BYTES))) ||
    SINGLE_VALUES.test(pieces.map((piece) => piece.slice(PIECE_HEADER)).join(""))
  );
}
