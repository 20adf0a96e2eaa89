import { groupBy } from "../../model/collections.js";
import { joinPath, nameOf, parentOf } from "../../model/paths.js";
import { isArchiveName } from "../../model/takeout.js";

/** A browser adds " (1)" to a part that it downloads a second time. */
const PART = /^(takeout.*)-(\d{3})(?: ?\(\d+\))?(\.zip|\.tgz|\.tar\.gz|\.tar)?$/i;
/** A video that is larger than a part is handed out by itself, under a number of the series. */
const LOOSE_FILE = /-(\d{3})\.\w+$/;
const STAMP = /takeout-(\d{8}T\d{6}Z)/gi;
/** Unpacking several parts side by side gives "Takeout 2" or "Takeout (2)". */
const TOP_FOLDER = /^Takeout( ?\(?\d+\)?|-\d+)?$/i;

/** The parts of the same exports that are not among `paths`, going by the gaps in their numbers. */
export function missingParts(paths: readonly string[], namesIn: (folder: string) => string[]): string[] {
  const parts = paths.flatMap((path) => {
    const [, series, number, ending = ""] = PART.exec(nameOf(path)) ?? [];
    return series === undefined ? [] : [{ series, number: Number(number), ending, folder: parentOf(path) }];
  });
  return [...groupBy(parts, ({ series }) => series).values()].flatMap((found) => {
    const [first] = found;
    if (!first) return [];
    const loose = namesIn(first.folder)
      .filter((name) => !isArchiveName(name) && !PART.test(name))
      .map((name) => Number(LOOSE_FILE.exec(name)?.[1]));
    const present = new Set([...found.map(({ number }) => number), ...loose]);
    return Array.from({ length: Math.max(...found.map(({ number }) => number)) }, (_, index) => index + 1)
      .filter((number) => !present.has(number))
      .map((number) => joinPath(first.folder, `${first.series}-${String(number).padStart(3, "0")}${first.ending}`));
  });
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
