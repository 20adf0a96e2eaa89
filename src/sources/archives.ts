import type { Reader } from "../facts/reader.js";
import type { ArchivedFile } from "../facts/readings.js";
import { obtain, sum } from "../model/collections.js";
import { describeError, UserError } from "../model/errors.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { findItem, type Folder, pathOf, type Root, type ScannedFolder } from "../model/item.js";
import { compareText, joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import type { SkipReason } from "../model/status.js";
import { BadArchive } from "../volumes/archives/entries.js";
import { isArchiveName } from "../volumes/archives/names.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import { sourceTypeOf } from "./table.js";

/** Whether a file that a scan found in a source is one of the archives that the source comes in. */
export function isPart(item: Item): boolean {
  const { archives } = sourceTypeOf(item.folder.root.source);
  const { name, type } = item;
  return (
    archives !== undefined &&
    type === "file" &&
    isArchiveName(name, archives.mayBeBackups) &&
    !name.startsWith("._") &&
    archives.isPart(item)
  );
}

/** The archive that a source names directly. */
export function rootAsPart(root: Root, { table, pool }: Reader): Item {
  const stat = pool.disk.scan(root.path);
  if (!stat) throw new UserError(`The source ${printable(root.path)} does not exist.`, "Check the path.");
  const folder: Folder = {
    root,
    path: parentOf(root.path),
    dir: "",
    device: stat.device,
    stableInodes: hasStableInodes(root.path),
  };
  return table.add(folder, nameOf(root.path), "file", stat, "exportPart");
}

const innerOf = (part: Item): RegExp | undefined => sourceTypeOf(part.folder.root.source).archives?.inner;

async function readPart(part: Item, reader: Reader): Promise<ArchivedFile[]> {
  const { readContents } = await import("../facts/archive-contents.js");
  const path = pathOf(part);
  const started = Date.now();
  try {
    const files = await readContents(reader.pool.diskWithDownloads(), path, reader.progress, innerOf(part));
    reader.keepContents(part, innerOf(part), files, started);
    reader.progress.advance(1, 0);
    return files;
  } catch (cause) {
    reader.progress.signal?.throwIfAborted();
    if (cause instanceof UserError) throw cause;
    if (!(cause instanceof BadArchive))
      throw new UserError(`Cannot read ${printable(path)}: ${describeError(cause)}.`, "Check its disk.", { cause });
    const nextStep =
      cause.message === "encrypted"
        ? "Unpack it with its password, and name that folder as the source."
        : cause.message.startsWith("neither")
          ? "Download it again, or move it out of the source. An archive of another kind must be unpacked first."
          : "Download it again, or move it out of the source.";
    throw new UserError(`The archive ${printable(path)} is ${printable(cause.message)}.`, nextStep, { cause });
  }
}

/** An entry that cannot be taken out of its archive. */
export interface RefusedEntry {
  root: Root;
  archive: string;
  name: string;
  size: number;
  fault: string;
}

const pathInside = (name: string): string => name.replace(/(?<=^|\/)\.?\//g, "");

/** The files of one part, as the folders that unpacking it would give. */
function foldersOf(
  part: Item,
  files: readonly ArchivedFile[],
  reader: Reader,
  refuse: (entry: RefusedEntry) => void,
): ScannedFolder[] {
  const archive = pathOf(part);
  const { root, device } = part.folder;
  const folders = new Map<string, { folder: Folder; items: Item[] }>();
  for (const { index, name, size, mtime, fault, readings, packed } of files) {
    if (fault !== undefined) {
      refuse({ root, archive, name, size, fault });
      continue;
    }
    const path = pathInside(name);
    const { items, folder } = obtain(folders, parentOf(path), (dir) => {
      return { folder: { root, path: joinPath(archive, dir), dir, device, stableInodes: false, archive }, items: [] };
    });
    const stat = { size, mtime, ctime: part.ctime, inode: 0 };
    const entry = { index, name, sha256: readings?.sha256 ?? "", packed };
    const item = reader.table.add(folder, nameOf(path), "file", stat, "incoming", { entry });
    if (readings) reader.adopt(item, readings);
    items.push(item);
  }
  for (const { items } of folders.values()) items.sort((a, b) => compareText(a.name, b.name));
  return [...folders.values()].sort((a, b) => compareText(a.folder.dir, b.folder.dir));
}

/** Lists all files in these archives. One that has not changed since it was read through is not opened. */
export async function listParts(
  parts: readonly Item[],
  reader: Reader,
  refuse: (entry: RefusedEntry) => void,
): Promise<ScannedFolder[]> {
  const known = parts.map((part) => reader.knownContents(part, innerOf(part)));
  const unread = parts.filter((_, index) => !known[index]);
  if (unread.length > 0)
    reader.progress.begin("Reading archives", { files: unread.length, bytes: sum(unread, ({ size }) => size) });
  const folders: ScannedFolder[][] = [];
  for (const [index, part] of parts.entries())
    folders.push(foldersOf(part, known[index] ?? (await readPart(part, reader)), reader, refuse));
  return folders.flat();
}

type FolderTest = (name: string, path: string) => boolean;

function whyLeftOut(root: Root, path: string, isSystemFolder: FolderTest): SkipReason | undefined {
  if (path.split("/").some((each) => each.startsWith(OWN_PREFIX))) return "own";
  if (path.split("/").includes("__MACOSX")) return "system";
  const mayBeBackup = sourceTypeOf(root.source).archives?.mayBeBackups;
  for (let above = parentOf(path); above !== ""; above = parentOf(above)) {
    if (mayBeBackup && isSystemFolder(nameOf(above), `/${above}`)) return "system";
    if (root.source?.excludes(above, true)) return "excluded";
  }
  if (root.source?.excludes(path, false)) return "excluded";
  return root.source?.includes(path) === false ? "notIncluded" : undefined;
}

/** Finds the archives of all sources, and gives their folders. The archives themselves are never organized. */
export async function scanArchives(
  roots: readonly Root[],
  scanned: readonly ScannedFolder[],
  reader: Reader,
  isSystemFolder: FolderTest,
): Promise<ScannedFolder[]> {
  const exports = roots.filter(({ source }) => sourceTypeOf(source).archives);
  if (exports.length === 0) return [];
  const folders = scanned.filter(({ folder }) => exports.includes(folder.root));
  const named = exports.filter(({ isArchive }) => isArchive);
  const isFree = (item: Item): boolean =>
    item.statusAtScan === "incoming" && !named.some(({ path }) => path === pathOf(item));
  const parts = [
    ...named.map((root) => rootAsPart(root, reader)),
    ...folders.flatMap(({ items }) => items.filter((item) => isPart(item) && isFree(item))),
  ];
  for (const part of parts) {
    // An archive that one source names can also lie in the folder of another.
    const home = scanned.find(({ folder }) => folder.path === part.folder.path);
    reader.table.amend((home && findItem(home, part.name)) ?? part, { status: "exportPart" });
  }
  for (const type of new Set(exports.map(({ source }) => sourceTypeOf(source)))) {
    const isOwn = ({ folder }: Item | ScannedFolder): boolean => sourceTypeOf(folder.root.source) === type;
    const found = {
      parts: parts.filter(isOwn),
      folders: folders.filter(isOwn),
      allFolders: scanned,
      disk: reader.pool.disk,
    };
    type.archives?.checkParts?.(found, reader.progress);
  }
  const inside = await listParts(parts, reader, ({ root, archive, name, fault }) => {
    // A backup is full of links, and the user needs a way to be rid of their reports.
    const mayBeBackup = sourceTypeOf(root.source).archives?.mayBeBackups;
    if (mayBeBackup && whyLeftOut(root, pathInside(name), isSystemFolder)) return;
    const message = `The entry ${printable(name)} of ${printable(archive)} is refused: ${fault}.`;
    const remedy = mayBeBackup
      ? "Unpack the archive with another program to get it, or name it in the source's `exclude`."
      : "Download that part again.";
    reader.progress.problem(message, `It is left out. ${remedy}`, archive);
  });
  for (const item of itemsOf({ folders: inside })) {
    const { root, dir } = item.folder;
    reader.table.amend(item, { status: whyLeftOut(root, joinPath(dir, item.name), isSystemFolder) });
  }
  return inside.map(({ folder, items }) => ({
    folder,
    items: items.filter(({ skippedAtScan }) => !skippedAtScan),
    skipped: items.filter(({ skippedAtScan }) => skippedAtScan),
  }));
}
