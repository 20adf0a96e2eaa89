import type { Description, ReviewedFile, ReviewedGroup } from "../../engine/review/reviewed.js";
import { placeAt } from "../../facts/places/atlas.js";
import { obtain } from "../../model/collections.js";
import { nameOf, parentOf, printable } from "../../model/paths.js";
import { placeOf } from "../overview.js";
import type { PageFile, PageGroup, Part } from "../page/data.js";
import { damageInWords, lossInWords, reasonInWords, timeInWords } from "../words.js";

const COUNTED = { toAdd: "add", toMove: "move", toRemove: "remove", toUpdate: "update" } as const;
/** These hold several lines, each of which is printable. */
const LISTS: readonly string[] = ["albums", "choices"];

const joined = (parts: readonly (string | undefined)[], between: string): string | undefined =>
  parts.filter((part) => part !== undefined).join(between) || undefined;

const placeNames = new Map<string, string | undefined>();

/** To about a kilometre, as the photos of a library come from few such spots. */
function placeName([lat, lon]: readonly [number, number]): string | undefined {
  return obtain(placeNames, `${lat.toFixed(2)} ${lon.toFixed(2)}`, () => {
    const { city, region, country } = placeAt(lat, lon);
    return joined([city ?? region, country], ", ");
  });
}

function cameraOf({ "camera.make": make, "camera.model": model }: Description["facts"]): string | undefined {
  // Many models repeat the name of their maker.
  const isMakeInModel = model?.toLowerCase().startsWith(make?.toLowerCase().split(" ")[0] ?? "") === true;
  return isMakeInModel ? model : joined([make, model], " ");
}

function whereNow({ now, to = "", verb, trashed }: ReviewedFile, label: (path: string) => string): string | undefined {
  const since =
    trashed && ` since ${timeInWords(trashed.at)}${trashed.run === undefined ? "" : ` (run ${trashed.run})`}`;
  if (now === "in the trash") return `in the trash${since ?? ""}, at ${label(to)}`;
  if (now === "back") return "back in its old place";
  return (
    now && (verb === "trash" ? "no longer in the trash" : "gone; it was only a link, or a copy of a file that stays")
  );
}

function accessTo({ path, about: { content } }: ReviewedFile): PageFile["access"] {
  if (path === undefined) return content && "look";
  return content?.entry === undefined ? "decide" : "archived";
}

export type OwnFields = Pick<PageFile, "id" | "main" | "thumbnail" | "urlFolder" | "urlName">;

export function pageFile(file: ReviewedFile, label: (path: string) => string, own: OwnFields): PageFile {
  const { facts, position, ...about } = file.about;
  const place = label(placeOf(file));
  const from = file.from === undefined || file.from === placeOf(file) ? undefined : label(file.from);
  return {
    id: own.id,
    main: own.main,
    isFurther: file.isFurther ? 1 : undefined,
    thumbnail: own.thumbnail,
    urlFolder: own.urlFolder,
    urlName: own.urlName,
    name: nameOf(place),
    folder: parentOf(place),
    fromName: from && nameOf(from),
    fromFolder: from && parentOf(from),
    fate: file.fate,
    counted: file.countedAs && COUNTED[file.countedAs],
    verb: file.verb,
    size: file.size,
    reason: reasonInWords(file.reason),
    rule: file.rule,
    choices: file.choices?.map(printable).join("\n"),
    concerns: joined(file.concerns, " "),
    now: whereNow(file, label),
    access: accessTo(file),
    kind: about.kind,
    month: about.month,
    albums: about.albums?.map(printable).join("\n"),
    damage: about.damage && damageInWords(about.damage),
    origin: about.origin,
    dateSource: about.dateSource,
    exposure: about.exposure,
    place: position && placeName(position),
    position: position?.map((degrees) => degrees.toFixed(5)).join(", "),
    mime: facts.mime,
    modified: facts.modified,
    taken: facts.taken,
    pixels: joined([facts.width, facts.height], " × "),
    duration: facts.duration,
    codec: facts.codec,
    camera: cameraOf(facts),
    music: joined([facts["audio.artist"], facts["audio.album"], facts["audio.title"]], " · "),
    people: facts.people,
    favorite: facts.favorite && "yes",
    description: facts.description,
  };
}

export function pageGroups(groups: readonly ReviewedGroup[], idOf: (file: ReviewedFile) => number): PageGroup[] {
  const words = new Map<string, string>();
  const inWords = (lostBy: string): string => printable(lossInWords(lostBy));
  return groups.map(({ kind, savedBytes, keeper, others }) => ({
    kind,
    savedBytes,
    keeper: idOf(keeper),
    others: others.map(({ file, lostBy }) => [idOf(file), obtain(words, lostBy, inWords)]),
  }));
}

export function pack(files: readonly PageFile[], groups: PageGroup[]): Part {
  const columns = (Object.keys(files[0] ?? {}) as (keyof PageFile)[]).filter((column) =>
    files.some((file) => file[column] !== undefined),
  );
  const values: Part["values"] = [null];
  const places = new Map<string | number, number>();
  const cell = (file: PageFile, column: keyof PageFile): number => {
    const value = file[column];
    if (value === undefined) return 0;
    const isRaw = typeof value === "string" && !LISTS.includes(column);
    const add = (): number => values.push(isRaw ? printable(value) : value) - 1;
    return typeof value === "number" || !isRaw ? add() : obtain(places, value, add);
  };
  return { columns, rows: files.map((file) => columns.map((column) => cell(file, column))), values, groups };
}
