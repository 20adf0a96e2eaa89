import { createHash } from "node:crypto";
import type { Settings } from "../config/settings.js";
import { TEXT_VERSION } from "../content/extract.js";
import { CAPTIONS_JOB } from "../content/jobs.js";
import { findPii, maskPii } from "../content/pii/find.js";
import { findCompanions } from "../decide/companions/find.js";
import { isMediaName } from "../formats/companion-names.js";
import { isCounted, type Ruled } from "../decide/decisions.js";
import { tryRules } from "../decide/rules.js";
import { Verdicts } from "../decide/verdicts.js";
import type { FactBook } from "../facts/book.js";
import { isMoment } from "../facts/definition.js";
import type { FactName, Subject } from "../facts/table.js";
import { fileType } from "../formats/file-types.js";
import { asList } from "../model/collections.js";
import { Column } from "../model/column.js";
import { itemsOf, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentPath, contentSize, pathOf, standsForFile } from "../model/item.js";
import type { Kind } from "../model/kinds.js";
import { extensionOf, joinPath } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import { AS_SCANNED } from "../model/statuses.js";
import { isNaturalUnit } from "../scan/known-names.js";
import { walk } from "../scan/walk.js";
import type { IndexedFile } from "../store/search-types.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import type { Survey } from "./survey.js";

/** A file that belongs in the index. */
export interface Entry {
  item: Item;
  /** The unit that it lies in. */
  unit?: Item | undefined;
  relations: Relations;
  captions?: string[];
}

const TAG_FACTS: FactName[] = ["description", "people", "albums"];
const MUSIC_FACTS: FactName[] = ["audio.title", "audio.artist", "audio.albumArtist", "audio.album", "audio.genre"];

const digest = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("base64").slice(0, 16);

function isListed(item: Item, ruled: Ruled): boolean {
  const isSidecar = ruled.relations.following(item) !== undefined && !isMediaName(item.name);
  if (!isCounted(item, ruled) || item.folder.archive !== undefined || isSidecar) return false;
  return item.type !== "symlink" || standsForFile(item);
}

/** All files of the sources and targets. A checkout or bundle is one entry; the files of any other unit have their own. */
export async function listEntries(survey: Survey): Promise<Entry[]> {
  const { settings, inventory, book } = survey;
  // The files of a source are listed also once they have been brought in.
  const imported = { records: new Column<Placed>(), deleted: [], originals: [], statuses: AS_SCANNED };
  const { statuses, relations, notices } = await findCompanions(inventory, settings.companions, imported, book.reader);
  for (const notice of notices) book.reader.progress.notify(notice);
  // Only the rules that decide whether a file is ignored are worth the reading that they may take.
  const rules = settings.rules.slice(0, settings.rules.findLastIndex(({ action }) => action === "ignore") + 1);
  const unruled = { settings: { ...settings, rules }, inventory, statuses, relations, verdicts: new Verdicts() };
  const ruled = { ...unruled, verdicts: await tryRules(itemsOf(inventory), unruled, book, "ignored") };
  const items = [...itemsOf(inventory)].filter((item) => isListed(item, ruled));
  const opened = items.filter(
    ({ type, name, details }) => type === "folder" && !isNaturalUnit(name, details?.unit?.names ?? []),
  );
  const units = new Map(
    opened.map((unit) => [{ ...unit.folder.root, path: pathOf(unit), source: undefined, receives: false }, unit]),
  );
  const options = { ownPaths: new Set([settings.stateHome]), isUnit: () => false, keepsTimes: false };
  const folders = await walk([...units.keys()], options, book.reader);
  const inside = [...itemsOf({ folders })].filter((item) => isListed(item, ruled));
  const unitOf: ReadonlyMap<object, Item> = units;
  return [
    ...items.map((item) => ({ item, relations })),
    ...inside.map((item) => ({ item, relations, unit: unitOf.get(item.folder.root) })),
  ];
}

/** Gives stamps that change with a file, with its sidecars, and with the settings that decide what is read of it. */
export function stamper({
  content: { ocr, speech, maxSize, timeout },
  dates,
  timezone,
}: Settings): (entry: Entry) => string {
  const heard = speech && [speech.model, speech.language, speech.maxDuration];
  const recipe = digest([TEXT_VERSION, ocr, heard, maxSize, timeout, dates, timezone]);
  // In milliseconds, which a copy keeps on most volumes.
  const stateOf = ({ size, mtime }: Item): string => `${size}:${Math.round(mtime / 1000)}`;
  return ({ item, relations }) => {
    const around = [relations.carriedBy(item), ...relations.companionsOf(item).map(stateOf)].filter(
      (part) => part !== undefined,
    );
    return `${stateOf(item)}:${recipe}${around.length > 0 ? digest(around) : ""}`;
  };
}

/** Reads the XMP of pictures and of sidecars. A file that cannot be read is reported when its other facts are. */
export async function readCaptions(entries: readonly Entry[], { reader }: FactBook): Promise<void> {
  const isWorded = ({ name }: Item): boolean =>
    extensionOf(name) === "xmp" || fileType(extensionOf(name), "").kind === "image";
  const files = entries.flatMap((entry) =>
    [entry.item, ...entry.relations.companionsOf(entry.item)]
      .filter((item) => isWorded(item) && reader.canRead(item))
      .map((item) => ({ entry, item })),
  );
  if (files.length > 0) reader.progress.begin("Reading captions", { files: files.length, bytes: 0 });
  await reader.pool.run(CAPTIONS_JOB, files, {
    input: ({ item }) => ({ path: contentPath(item) }),
    cost: () => 8 * COST_OF_OPENING,
    place: ({ item }) => ({ device: item.folder.device, inode: item.inode }),
    done({ entry }, captions) {
      if (captions.length > 0) entry.captions = [...(entry.captions ?? []), ...captions].sort();
      reader.progress.advance(1, 0);
    },
    failed: () => undefined,
  });
  reader.progress.signal?.throwIfAborted();
}

/** Takes the personal values out of a text. Of those, only the ways to reach someone stay to be searched for. */
function withoutPii(text: string): { masked: string; contacts: string[] } {
  const spans = findPii(text);
  const contacts = spans.filter(({ kind }) => kind === "email" || kind === "phone");
  return { masked: maskPii(text, spans), contacts: contacts.map(({ start, end }) => text.slice(start, end)) };
}

function tagsOf({ facts }: Subject, kind: Kind, captions: readonly string[]): string {
  const values = [...TAG_FACTS, ...(kind === "audio" ? MUSIC_FACTS : [])].flatMap((name) =>
    asList<unknown>(facts(name)),
  );
  return [...new Set([...values.map(String), ...captions])].join(" · ");
}

/** What the index is to hold of a file. Its facts are only right inside `book.resolve`. */
export function describeEntry(
  { item, unit, relations, captions = [] }: Entry,
  book: FactBook,
): Omit<IndexedFile, "stamp"> | undefined {
  const subject = book.subject(item, relations);
  const { facts, clock } = subject;
  const kind = facts("kind") as Kind;
  const isMedia = kind === "image" || kind === "video" || kind === "audio";
  const moment = (isMedia ? facts("taken") : undefined) ?? facts("modified");
  const [tags, text] = [tagsOf(subject, kind, captions), String(facts("text") ?? "")];
  if (book.isIncomplete || book.reader.unreadable.has(item)) return undefined;

  const [ofTags, ofText] = [withoutPii(tags), facts("pii") ? withoutPii(text) : { masked: text, contacts: [] }];
  const outer = book.subject(unit ?? item, relations).facts;
  const origin = joinPath(unit ? String(outer("path")) : "", String(facts("path")));
  const { root, dir } = (unit ?? item).folder;
  return {
    path: pathOf(item),
    identity: digest([outer("source") ?? root.path, origin, contentSize(item), Math.round(Number(facts("modified")))]),
    isPlaced: root.isTarget,
    kind,
    date: isMoment(moment) ? clock.wallTime(moment) : "",
    size: contentSize(item),
    dir: unit ? joinPath(joinPath(dir, unit.name), item.folder.dir) : dir,
    origin,
    tags: ofTags.masked,
    text: ofText.masked,
    contacts: [...ofTags.contacts, ...ofText.contacts].join("\n"),
  };
}
