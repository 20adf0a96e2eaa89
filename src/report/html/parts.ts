import { obtain } from "../../model/collections.js";
import { nameOf, parentOf, printable } from "../../model/paths.js";
import type { Review, ReviewedFile } from "../../engine/review/reviewed.js";
import { pathLabeller } from "../labels.js";
import { placeOf } from "../overview.js";
import type { PageFile, PageGroup, Part } from "../page/data.js";

const FILES_IN_A_PART = 5000;

const joined = (parts: (string | undefined)[], between: string): string | undefined =>
  parts.filter((part) => part !== undefined).join(between) || undefined;

function pageFile(file: ReviewedFile, label: (path: string) => string, thumbnail: string | undefined): PageFile {
  const { op, fate, size, reason, rule, kind, month, origin, facts } = file;
  const { mime, modified, taken, takenFrom, duration, codec, people, favorite, description } = facts;
  const place = label(placeOf(file));
  const from = file.from === undefined || file.from === placeOf(file) ? undefined : label(file.from);
  const [make = "", model] = [facts["camera.make"], facts["camera.model"]];
  // Many models repeat the name of their maker.
  const isMakeInModel = model?.toLowerCase().startsWith(make.toLowerCase().split(" ")[0] ?? "") === true;
  return {
    ...{
      name: nameOf(place),
      folder: parentOf(place),
      fromName: from && nameOf(from),
      fromFolder: from && parentOf(from),
    },
    ...{ op, fate, size, reason, rule, kind, month, origin, thumbnail },
    ...{ mime, modified, taken, takenFrom, duration, codec, people, favorite: favorite && "yes", description },
    albums: file.albums?.map(printable).join("\n"),
    concerns: joined(file.concerns, " "),
    pixels: joined([facts.width, facts.height], " × "),
    camera: isMakeInModel ? model : joined([facts["camera.make"], model], " "),
    music: joined([facts["audio.artist"], facts["audio.album"], facts["audio.title"]], " · "),
  };
}

function pack(files: readonly PageFile[], groups: PageGroup[]): Part {
  const columns = (Object.keys(files[0] ?? {}) as (keyof PageFile)[]).filter((column) =>
    files.some((file) => file[column] !== undefined),
  );
  const places = new Map<string | number | null, number>([[null, 0]]);
  const cell = (file: PageFile, column: keyof PageFile): number => {
    const value = file[column] ?? null;
    return obtain(
      places,
      typeof value === "string" && column !== "albums" ? printable(value) : value,
      () => places.size,
    );
  };
  const rows = files.map((file) => columns.map((column) => cell(file, column)));
  return { columns, values: [...places.keys()], rows, groups };
}

/** The data of the pages, as scripts: a page that is opened from disk may load those, but may not fetch JSON. */
export function* partScripts(review: Review, thumbnails: ReadonlyMap<ReviewedFile, string>): Generator<string> {
  const label = pathLabeller(review.roots);
  const places = new Map(
    review.groups.flatMap(({ keeper, others }) => [keeper, ...others.map(({ file }) => file)].map((file) => [file, 0])),
  );
  for (const [place, file] of review.files.entries()) if (places.has(file)) places.set(file, place);
  const pageGroup = ({ kind, savedBytes, keeper, others }: Review["groups"][number]): PageGroup => ({
    kind,
    savedBytes,
    keeper: places.get(keeper) ?? 0,
    others: others.map(({ file, lostBy }) => [places.get(file) ?? 0, printable(lostBy)]),
  });
  for (let start = 0; start < review.files.length; start += FILES_IN_A_PART) {
    const end = start + FILES_IN_A_PART;
    const files = review.files.slice(start, end).map((file) => pageFile(file, label, thumbnails.get(file)));
    const json = JSON.stringify(pack(files, review.groups.slice(start, end).map(pageGroup)));
    // Browsers parse JSON faster than code, and inside a string no name can be anything but text.
    yield `refineryParts.push(JSON.parse(${JSON.stringify(json).replaceAll("<", "\\u003c")}));\n`;
  }
}
