import { groupBy } from "../model/collections.js";
import type { Listed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type ScannedFolder } from "../model/item.js";
import { printable } from "../model/paths.js";
import type { Notice } from "../model/progress.js";
import { isArchiveName } from "../volumes/archives/names.js";
import { openArchive } from "../volumes/archives/open.js";
import type { Disk } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import type { ExportSigns } from "./source-type.js";
import { SOURCE_TYPES, type SourceTypeName } from "./table.js";

/** In one source, this many archives are looked into, and in each this many names. */
const MOST_OPENED = { archives: 8, entries: 200 };

const TYPES = Object.keys(SOURCE_TYPES) as SourceTypeName[];

type Test = (item: Item) => boolean;

interface Fates {
  isNew: Test;
  /** Whether a rule takes it. */
  isTaken: Test;
}

function typeWith(test: (signs: ExportSigns) => boolean): SourceTypeName | undefined {
  return TYPES.find((type) => SOURCE_TYPES[type].signs !== undefined && test(SOURCE_TYPES[type].signs));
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

/** Downloads lie near the top, and a look at every name of a large disk takes time. */
function archivesNearTop(folders: readonly ScannedFolder[], isNew: Test): Item[] {
  return folders
    .filter(({ folder }) => !folder.dir.includes("/") && folder.archive === undefined)
    .flatMap(({ items }) => items.filter((item) => isArchiveName(item.name) && isNew(item)));
}

/** The first path of each kind of export in the folders of one source. */
async function exportsIn(
  folders: readonly ScannedFolder[],
  { isNew, isTaken }: Fates,
  disk: Disk,
): Promise<Map<SourceTypeName, string>> {
  const found = new Map<SourceTypeName, string>();
  const note = (type: SourceTypeName | undefined, path: string): void => {
    if (type && !found.has(type)) found.set(type, path);
  };
  for (const scanned of folders) {
    const { folder, items } = scanned;
    const type = typeWith((signs) => signs.path.test(folder.path) || signs.isIn?.(scanned) === true);
    if (type && items.some(isNew)) note(type, folder.archive ?? folder.path);
  }
  const archives = archivesNearTop(folders, isNew);
  for (const item of archives) note(typeByName(item.name), pathOf(item));
  const unknown = archives.filter(({ name }) => typeByName(name) === undefined);
  const holdsOnlyArchives = ({ items, unlisted }: ScannedFolder): boolean =>
    !unlisted && items.every((item) => !isNew(item) || isArchiveName(item.name));
  const areAll = unknown.length > 0 && folders.every(holdsOnlyArchives);
  const left = areAll ? unknown.filter((item) => !isTaken(item)) : [];
  const suspects = unknown.filter(({ name }) =>
    TYPES.some((type) => SOURCE_TYPES[type].signs && name.toLowerCase().startsWith(type)),
  );
  // What is wrong with an archive is said once a source asks for its files.
  for (const item of [...new Set([...suspects, ...left])].slice(0, MOST_OPENED.archives))
    note(await typeByEntries(item, disk).catch(() => undefined), pathOf(item));
  if (found.size === 0 && left[0]) note("archive", pathOf(left[0]));
  return found;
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
export async function findWrongTypes({ folders }: Listed, fates: Fates, disk: Disk): Promise<Notice[]> {
  const notices: Notice[] = [];
  for (const [source, own] of groupBy(folders, ({ folder }) => folder.root.source)) {
    if (!source) continue;
    for (const [type, path] of await exportsIn(own, fates, disk))
      if (type !== source.type) notices.push(noticeOf(type, path, source.type));
  }
  return notices;
}
