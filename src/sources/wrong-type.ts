import { obtain } from "../model/collections.js";
import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root, type ScannedFolder } from "../model/item.js";
import { printable } from "../model/paths.js";
import type { Notice } from "../model/progress.js";
import { isArchiveName } from "../volumes/archives/names.js";
import { openArchive } from "../volumes/archives/open.js";
import type { Disk } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import type { ExportSigns } from "./source-type.js";
import { SOURCE_TYPES, type SourceTypeName } from "./table.js";

/** A source that holds nothing but archives has this many looked into, and in each this many names. */
const MOST_OPENED = { archives: 3, entries: 200 };

function typeWith(test: (signs: ExportSigns) => boolean): SourceTypeName | undefined {
  const types = Object.keys(SOURCE_TYPES) as SourceTypeName[];
  return types.find((type) => SOURCE_TYPES[type].signs !== undefined && test(SOURCE_TYPES[type].signs));
}

/** The type of the export that an archive is named after. */
export function typeByName(name: string): SourceTypeName | undefined {
  return isArchiveName(name) ? typeWith((signs) => signs.name.test(name)) : undefined;
}

/** A tar is not opened, as its names lie all along it. */
async function typeByEntries(item: Item, disk: Disk): Promise<SourceTypeName | undefined> {
  if (!/\.zip$/i.test(item.name) || !traitsAt(pathOf(item)).isMounted) return undefined;
  const archive = await openArchive(disk, pathOf(item));
  try {
    for (let index = 0, entry; index < MOST_OPENED.entries && (entry = await archive.entryAt(index)); index++) {
      const path = `/${entry.name}`;
      const type = typeWith((signs) => signs.path.test(path) || signs.path.test(path.replace(/\/[^/]*$/, "")));
      if (type) return type;
    }
    return undefined;
  } finally {
    archive.close();
  }
}

type Found = Map<SourceTypeName, string>;

function noteSigns(scanned: ScannedFolder, isNew: (item: Item) => boolean, found: Found): void {
  const { folder, items } = scanned;
  const type = typeWith((signs) => signs.path.test(folder.path) || signs.isIn?.(scanned) === true);
  if (type && !found.has(type) && items.some(isNew)) found.set(type, folder.archive ?? folder.path);
  // Downloads lie near the top, and a look at every name of a large disk takes time.
  for (const item of folder.dir.includes("/") || folder.archive !== undefined ? [] : items) {
    const named = typeByName(item.name);
    if (named && !found.has(named) && isNew(item)) found.set(named, pathOf(item));
  }
}

/** The archives of a source that has no other new files. */
function onlyArchives(folders: readonly ScannedFolder[], isNew: (item: Item) => boolean): Item[] {
  const isOther = (item: Item): boolean => isNew(item) && !isArchiveName(item.name);
  return folders.some(({ items }) => items.some(isOther)) ? [] : folders.flatMap(({ items }) => items.filter(isNew));
}

function noticeOf(type: SourceTypeName, path: string, own: string): Notice {
  const nextStep =
    type === "archive"
      ? 'To bring in the files inside, give its source "type: archive".'
      : `To bring it in with its dates and albums, give it a source with "type: ${type}".`;
  const message = `${printable(path)} looks like ${SOURCE_TYPES[type].title}, but its source has the type ${own}.`;
  return { level: "warning", message, nextStep, path };
}

/** Says which `type` fits each export that has new files, and lies in a source of another type. */
export async function findWrongTypes(
  { folders }: Inventory,
  isNew: (item: Item) => boolean,
  isTaken: (item: Item) => boolean,
  disk: Disk,
): Promise<Notice[]> {
  const bySource = new Map<NonNullable<Root["source"]>, { found: Found; own: ScannedFolder[] }>();
  for (const scanned of folders) {
    const { source } = scanned.folder.root;
    if (!source) continue;
    const { found, own } = obtain(bySource, source, () => ({ found: new Map() as Found, own: [] as ScannedFolder[] }));
    own.push(scanned);
    noteSigns(scanned, isNew, found);
  }
  const notices: Notice[] = [];
  for (const [source, { found, own }] of bySource) {
    const unopened = found.size === 0 && source.type === "folder" ? onlyArchives(own, isNew) : [];
    for (const item of unopened.filter((each) => !isTaken(each)).slice(0, MOST_OPENED.archives)) {
      // What is wrong with it is said once a source asks for its files.
      const type = (await typeByEntries(item, disk).catch(() => undefined)) ?? "archive";
      if (!found.has(type)) found.set(type, pathOf(item));
    }
    for (const [type, path] of found) if (type !== source.type) notices.push(noticeOf(type, path, source.type));
  }
  return notices;
}
