import { DAY_MS } from "../../formats/calendar.js";
import type { ICloudList } from "../../formats/exports/icloud-lists.js";
import { withGains } from "../../model/carried.js";
import type { Carried } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import { timeOf } from "../../model/moment.js";
import { foldText, joinPath, nameOf, parentOf, stemOf } from "../../model/paths.js";
import type { ExportFile, List } from "../lists.js";
import { isDeleted } from "./details.js";
import { partOf } from "./parts.js";

/** The lists that Photos keeps by itself. They are no albums. */
const AUTOMATIC: [RegExp, Carried][] = [
  [/^(favou?rites|favoriten|favoris|favoritos|preferiti|favorieten)$/i, { favorite: true }],
  [/^(hidden|ausgeblendet)$/i, { hidden: true }],
  [/^(RAW|recently deleted)$/i, {}],
];

export const isAutomatic = (list: string): boolean => AUTOMATIC.some(([title]) => title.test(stemOf(nameOf(list))));

export interface Album {
  /** Its first list. */
  list: List<ICloudList>;
  title: string;
  names: string[];
  /** What it says of its files. */
  carried: Carried;
}

/** Like the details, a long list goes on in `Trip-1.csv` and `Trip-2.csv`. */
function firstListOf(path: string, paths: ReadonlySet<string>): string {
  const [, start, number] = /^(.+)-([1-9]\d{0,2})\.csv$/i.exec(path) ?? [];
  const before = Number(number) > 1 ? `${start}-${Number(number) - 1}.csv` : `${start}.csv`;
  return start !== undefined && paths.has(before) && paths.has(`${start}.csv`) ? `${start}.csv` : path;
}

export function albumsOf(lists: readonly List<ICloudList>[]): Album[] {
  const paths = new Set(lists.map(({ path }) => path));
  return [...groupBy(lists, ({ path }) => firstListOf(path, paths))].flatMap(([path, own]) => {
    const title = stemOf(nameOf(path));
    const carried = AUTOMATIC.find(([automatic]) => automatic.test(title))?.[1] ?? { albums: [title] };
    const names = own.flatMap(({ content }) => content.rows?.map(({ name }) => name) ?? []);
    const list = own.find((each) => each.path === path);
    return list && Object.keys(carried).length > 0 ? { list, title, names, carried } : [];
  });
}

function gain(file: ExportFile, carried: Carried): void {
  file.carried = withGains(file.carried, [carried]) ?? file.carried;
}

/** The copies of one photo, as when a part is there both as a zip and unpacked. */
type Photo = ExportFile[];

const partPathOf = ({ path }: { path: string }): string => partOf(parentOf(path)).path;

function timeOfPhoto([file]: Photo): number {
  return file?.carried?.taken === undefined ? NaN : timeOf(file.carried.taken);
}

function photosAmong(files: readonly ExportFile[]): Photo[] {
  const kept = files.some((file) => !isDeleted(file)) ? files.filter((file) => !isDeleted(file)) : files;
  const identityOf = (file: ExportFile): string =>
    file.carried?.taken === undefined
      ? joinPath(partPathOf(file), file.name)
      : `${file.carried.taken}/${file.item?.size}`;
  return [...groupBy(kept, identityOf).values()];
}

/** An album of a trip also has the photos of the days around those that are surely in it. */
const SLACK_MS = 7 * DAY_MS;

/**
 * Puts files into an album. Its list has only names, and a camera uses a name again after ten thousand shots.
 * Returns the names that no file has, and those that do not settle which photo is meant.
 */
export function fillAlbum(
  { list, names, carried }: Album,
  filesNamed: (folded: string) => readonly ExportFile[],
): { missing: string[]; doubtful: string[] } {
  const entries = [...groupBy(names, foldText)].map(([folded, listed]) => ({
    name: listed[0] ?? "",
    times: listed.length,
    photos: photosAmong(filesNamed(folded)),
  }));
  const sure = entries.filter(({ photos, times }) => photos.length <= times).flatMap(({ photos }) => photos);
  const times = sure.map(timeOfPhoto).filter((time) => !Number.isNaN(time));
  const from = times.reduce((a, b) => Math.min(a, b), Infinity) - SLACK_MS;
  const to = times.reduce((a, b) => Math.max(a, b), -Infinity) + SLACK_MS;
  const isInOwnPart = (photo: Photo): boolean => photo.some((file) => partPathOf(file) === partPathOf(list));
  const keepsToOwnPart = sure.every(isInOwnPart);
  const [members, doubtful] = [[...sure], [] as string[]];
  for (const { name, photos } of entries.filter(({ photos, times }) => photos.length > times)) {
    // The details have already said which one is the favorite, or hidden.
    if (photos.some(([file]) => file?.carried && !withGains(file.carried, [carried]))) continue;
    const near = photos.filter((photo) => timeOfPhoto(photo) >= from && timeOfPhoto(photo) <= to);
    if (near.length !== 1) doubtful.push(name);
    if (near.length === 1) members.push(...near);
    else if (keepsToOwnPart) members.push(...photos.filter(isInOwnPart));
  }
  for (const file of members.flat()) gain(file, carried);
  return { missing: entries.filter(({ photos }) => photos.length === 0).map(({ name }) => name), doubtful };
}
