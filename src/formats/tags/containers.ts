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
