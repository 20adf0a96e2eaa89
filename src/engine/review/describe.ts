import type { FactBook } from "../../facts/book.js";
import { calendarDate, isMediaKind } from "../../facts/calendar-date.js";
import { dateInName } from "../../facts/dates/name-dates.js";
import { describeFact } from "../../facts/describe.js";
import { damageIn } from "../../facts/headers.js";
import type { Reader } from "../../facts/reader.js";
import type { FactName } from "../../facts/table.js";
import type { Media } from "../../formats/media/findings.js";
import { Column } from "../../model/column.js";
import type { Item } from "../../model/item-table.js";
import { contentPath, contentSize, standsForFile } from "../../model/item.js";
import { extensionOf, nameOf, stemOf } from "../../model/paths.js";
import type { Relations } from "../../model/relations.js";
import type { Locator } from "./locate.js";
import type { Content, Description, ReviewedFile } from "./reviewed.js";

// Only these reach a report. None of them comes from a document's text.
const OF_ANY_FILE: readonly FactName[] = ["mime", "modified"];
const OF_MEDIA: readonly FactName[] = [
  ...OF_ANY_FILE,
  ...(["taken", "takenFrom", "width", "height", "duration", "codec", "camera.make", "camera.model"] as const),
  ...(["audio.artist", "audio.album", "audio.title", "people", "favorite", "description"] as const),
];

export const UNDESCRIBED: Description = {
  kind: "other",
  month: undefined,
  facts: {},
  albums: undefined,
  origin: undefined,
  content: undefined,
  dateSource: undefined,
  exposure: undefined,
  position: undefined,
  damage: undefined,
};

/** What earlier plans of the same scan have worked out. */
export class Descriptions extends Column<{
  /** The description holds while this is the same. */
  basis: string;
  about: Description;
  path: string | undefined;
}> {
  /** The stand-ins for files that are yet to be written, by path. */
  readonly toWrite = new Map<string, Item>();
}

/** All that a file's facts follow from, apart from the file itself. */
function basisOf(item: Item, relations: Relations): string {
  if (relations.isAlone(item)) return "";
  const main = relations.mainOf(item);
  const members = [main, ...relations.companionsOf(main)].map((each) => [
    each.id,
    relations.carriedBy(each),
    relations.knownOrigins(each)?.map(({ source, path }) => source + path),
  ]);
  return JSON.stringify([relations.chosen.get(main), members]);
}

function contentOf(item: Item): Content | undefined {
  const { folder, details, mtime } = item;
  if (item.type !== "file" && !standsForFile(item)) return undefined;
  return { path: folder.archive ?? contentPath(item), entry: details?.entry?.index, size: contentSize(item), mtime };
}

function exposureOf({ exposure, aperture, iso, focalLength }: Media): string | undefined {
  const parts = [
    exposure && (exposure < 0.3 ? `1/${Math.round(1 / exposure)} s` : `${Number(exposure.toFixed(1))} s`),
    aperture && `f/${aperture}`,
    iso && `ISO ${iso}`,
    focalLength && `${Number(focalLength.toFixed(1))} mm`,
  ];
  return parts.filter(Boolean).join(" · ") || undefined;
}

/** It reads nothing: a file is only decoded where the config asks for that, or did so once. */
function damageOf(item: Item, kind: string, reader: Reader): string | undefined {
  const isShot = kind === "image" || kind === "video";
  if (contentSize(item) === 0) return isShot && item.type === "file" ? "it is empty" : undefined;
  const decoded = isShot ? reader.known(item, kind === "video" ? "video" : "picture") : undefined;
  if (decoded && "failure" in decoded && decoded.failure === "damaged") return decoded.why;
  return damageIn(reader.known(item, "media"), item.name);
}

/** A date that a similar file has handed on is kept like one from a sidecar, though there never was one. */
function sourceOfCarriedDate(item: Item, relations: Relations): string {
  const main = relations.mainOf(item);
  const { taken, uploaded } = relations.carriedBy(main) ?? {};
  const [own, ...others] = relations.knownOrigins(main) ?? [];
  const similar = others.filter(({ size }) => size !== own?.size);
  const hasSidecar = relations.companionsOf(main).some(({ name }) => /^(xmp|json)$/.test(extensionOf(name)));
  if (taken === undefined || uploaded !== undefined || similar.length === 0 || hasSidecar) return "sidecar";
  return similar.some(({ path }) => dateInName(stemOf(nameOf(path))) === taken) ? "copy-name" : "copy";
}

/** Call it inside `FactBook.resolve`. */
function describe(item: Item, book: FactBook, locator: Locator, asksBroken: boolean): Description {
  const { relations } = locator;
  const subject = book.subject(item, relations);
  const kind = String(subject.facts("kind"));
  const isShot = kind === "image" || kind === "video";
  const hasNoTime = locator.isLost(item) && !relations.knownOrigins(item);
  const facts: Description["facts"] = {};
  for (const name of isMediaKind(kind) ? OF_MEDIA : OF_ANY_FILE) {
    const text = hasNoTime && name === "modified" ? undefined : describeFact(name, subject);
    if (text !== undefined && text !== "" && text !== "false") facts[name] = text;
  }
  if (asksBroken) subject.facts("broken");
  // The day on which an undated photo was last copied says nothing about it.
  const hasNoMonth = hasNoTime || (isShot && facts.taken === undefined);
  const albums = subject.facts("albums");
  const [lat, lon] = isShot ? [subject.facts("gps.lat"), subject.facts("gps.lon")] : [];
  const [origin] = item.managed?.record.origins ?? [];
  return {
    kind,
    month: hasNoMonth ? undefined : (facts.taken ?? calendarDate(book, item, relations)).slice(0, 7),
    facts,
    albums: typeof albums === "object" ? albums : undefined,
    origin: origin && `${origin.source}: ${origin.path}`,
    content: contentOf(item),
    dateSource: facts.takenFrom === "sidecar" ? sourceOfCarriedDate(item, relations) : facts.takenFrom,
    exposure: isShot ? exposureOf(book.reader.known(item, "media") || {}) : undefined,
    position: typeof lat === "number" && typeof lon === "number" ? [lat, lon] : undefined,
    damage: undefined,
  };
}

/** Fills in what is known of each file. `broken` takes decoding, so it is only asked where the config does that too. */
export async function describeFiles(
  files: readonly (readonly [ReviewedFile, Item])[],
  book: FactBook,
  locator: Locator,
  asksBroken: boolean,
  known?: Descriptions,
): Promise<void> {
  const fillIn = (file: ReviewedFile, item: Item, about: Description): void => {
    file.about = about;
    if (file.fate === "view" || file.isFurther) return;
    if (about.damage !== undefined) file.concerns.push("broken");
    const isShot = (about.kind === "image" || about.kind === "video") && !locator.isLost(item);
    const isKept = file.fate !== "remove" && file.rule !== "duplicates";
    if (isShot && isKept && about.facts.taken === undefined) file.concerns.push("undated");
  };
  const open: [ReviewedFile, Item, basis: string][] = [];
  for (const [file, item] of files) {
    const basis = known ? basisOf(item, locator.relations) : "";
    const earlier = known?.get(item);
    if (earlier?.basis === basis) fillIn(file, item, earlier.about);
    else open.push([file, item, basis]);
  }
  const described: [(typeof open)[number], Description][] = [];
  await book.resolve(
    open,
    ([file, item]) => describe(item, book, locator, asksBroken && file.fate !== "stay"),
    (...pair) => described.push(pair),
  );
  for (const [[file, item, basis], about] of described) {
    // Only now, as a sidecar is read for the sake of its main file.
    if (!locator.isLost(item)) about.damage = damageOf(item, about.kind, book.reader);
    known?.set(item, { basis, about, path: file.path });
    fillIn(file, item, about);
  }
}
