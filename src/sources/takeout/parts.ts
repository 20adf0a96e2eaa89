import { mediaKindOf } from "../../formats/companion-names.js";
import { groupBy, obtain } from "../../model/collections.js";
import { joinPath, nameOf, parentOf } from "../../model/paths.js";

/** A browser adds " (1)" to a part that it downloads a second time. */
const PART = /^(takeout.*)-(\d{3})(?: ?\(\d+\))?(\.zip|\.tgz|\.tar\.gz|\.tar)?$/i;
/** A video that is larger than a part is a download of its own, and takes a number in the series of parts. */
const LOOSE_FILE = /^(.+)-(\d{3})(\.\w+)$/;
const STAMP = /takeout-(\d{8}T\d{6}Z)/gi;
/** Unpacking several parts side by side gives "Takeout 2" or "Takeout (2)". */
const TOP_FOLDER = /^Takeout( ?\(?\d+\)?|-\d+)?$/i;

interface Series {
  start: string;
  ending: string;
  folder: string;
  numbers: number[];
}

function seriesAmong(paths: readonly string[]): Series[] {
  const found = new Map<string, Series>();
  for (const path of paths) {
    const [, start, number, ending = ""] = PART.exec(nameOf(path)) ?? [];
    if (start === undefined) continue;
    obtain(found, start, (): Series => ({ start, ending, folder: parentOf(path), numbers: [] })).numbers.push(
      Number(number),
    );
  }
  return [...found.values()];
}

/** If this is named like such a separate video: its number, and the name that it has in the export. */
export function asLooseVideo(name: string): { number: number; name: string } | undefined {
  const [, stem, number, ending = ""] = LOOSE_FILE.exec(name) ?? [];
  return stem !== undefined && mediaKindOf(name) === "video"
    ? { number: Number(number), name: stem + ending }
    : undefined;
}

/** The parts of the same exports that are not among `paths`, going by the gaps in their numbers. */
export function missingParts(paths: readonly string[], videos: readonly string[]): string[] {
  return seriesAmong(paths).flatMap(({ start, ending, folder, numbers }) => {
    const beside = videos.filter((path) => parentOf(path) === folder);
    const present = new Set([...numbers, ...beside.map((path) => asLooseVideo(nameOf(path))?.number)]);
    return Array.from({ length: Math.max(...numbers) }, (_, index) => index + 1)
      .filter((number) => !present.has(number))
      .map((number) => joinPath(folder, `${start}-${String(number).padStart(3, "0")}${ending}`));
  });
}

/** The videos beside these parts whose numbers fill a gap in their series, or continue it. */
export function videosBeside(paths: readonly string[], namesIn: (folder: string) => string[]): string[] {
  const found = seriesAmong(paths).flatMap(({ folder, numbers }) => {
    const byNumber = groupBy(namesIn(folder), (name) => asLooseVideo(name)?.number);
    let last = Math.max(...numbers);
    while (byNumber.has(last + 1)) last++;
    const fits = (number = 0): boolean => number >= 1 && number <= last && !numbers.includes(number);
    return [...byNumber].flatMap(([number, names]) =>
      fits(number) ? names.map((name) => joinPath(folder, name)) : [],
    );
  });
  return [...new Set(found)].sort();
}

/** Tells exports apart, as the same name can be another item in a later one. "" if the path does not say. */
export function exportOf(path: string): string {
  return [...path.matchAll(STAMP)].at(-1)?.[1] ?? "";
}

/** The folders that lead from an export's `Takeout` to `path`; `undefined` if it has no such folder above it. */
export function belowTop(path: string): string[] | undefined {
  const names = path.split("/");
  const top = names.findLastIndex((name) => TOP_FOLDER.test(name));
  return top < 0 ? undefined : names.slice(top + 1);
}

/** The same for one folder of an export in all its parts, however they were unpacked. */
export function logicalFolder(path: string): string {
  const below = belowTop(path);
  // The folders of Google Photos all lie side by side, so their own name is enough. Other products have trees.
  const isFlat = !below || below.length <= 2 || /google/i.test(nameOf(parentOf(path)));
  return `${exportOf(path)}/${isFlat ? nameOf(path) : below.join("/")}`.normalize("NFC").replaceAll("\u00a0", " ");
}
