import { statSync } from "node:fs";
import type { Reader } from "../../facts/reader.js";
import type { ArchivedFile } from "../../facts/readings.js";
import { obtain, sum } from "../../model/collections.js";
import { describeError, UserError } from "../../model/errors.js";
import { isUnfinishedDownload } from "../../model/in-use.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item, ItemTable } from "../../model/item-table.js";
import { findItem, type Folder, pathOf, type Root, type ScannedFolder } from "../../model/item.js";
import { compareText, joinPath, nameOf, nativePath, parentOf, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import type { SkipReason } from "../../model/status.js";
import { BadArchive } from "../../volumes/archives/entries.js";
import { isArchiveName } from "../../volumes/archives/names.js";
import { hasStableInodes } from "../../volumes/local/file-systems.js";
import { listNames } from "../../volumes/local/open.js";
import { belowTop, missingParts, videosBeside } from "./parts.js";

const MOST_NAMED = 5;

/** Whether a file in a Takeout source is a part of the export, and not a zip that the user kept at Google. */
export function isPart({ name, type, folder }: Item): boolean {
  if (type !== "file" || !isArchiveName(name) || name.startsWith("._")) return false;
  return folder.dir === "" || /^takeout/i.test(name) || (belowTop(folder.path)?.length ?? 0) === 0;
}

/** The archive that a source names directly. */
export function rootAsPart(root: Root, table: ItemTable): Item {
  const { size, mtimeMs, ctimeMs, ino, dev } = statSync(nativePath(root.path));
  const folder: Folder = {
    root,
    path: parentOf(root.path),
    dir: "",
    device: dev,
    stableInodes: hasStableInodes(root.path),
  };
  const stat = { size, mtime: Math.round(mtimeMs * 1000), ctime: Math.round(ctimeMs * 1000), inode: ino };
  return table.add(folder, nameOf(root.path), "file", stat, "exportPart");
}

/** Stops at a gap in the numbers of an export's parts, as its photos and their sidecars are spread over all of them. */
function checkNumbers(
  parts: readonly Pick<Root, "path" | "source">[],
  videos: readonly string[],
  progress: Progress,
): void {
  const missing = missingParts(
    parts.map(({ path }) => path),
    videos,
  );
  if (missing.length === 0) return;
  const names = missing.slice(0, MOST_NAMED).map((path) => printable(nameOf(path)));
  const rest = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : "";
  const message = `The export in ${printable(parentOf(missing[0] ?? ""))} lacks ${names.join(", ")}${rest}.`;
  const isOneByName = parts.length === 1 && nameOf(parts[0]?.source?.path ?? "") === nameOf(parts[0]?.path ?? "");
  if (!isOneByName && !parts.every(({ source }) => source?.optional)) {
    throw new UserError(message, 'Download what is missing. To import parts as they come, add "optional: true".');
  }
  progress.warn(message, "Photos whose sidecar is there get their date and albums once it is imported.");
}

/** No gap in the numbers shows that the last part is still on its way. */
function checkDownloads(folders: readonly ScannedFolder[], progress: Progress): void {
  for (const { folder } of folders.filter((each) => each.folder.dir === "")) {
    const unfinished = listNames(folder.path).filter(isUnfinishedDownload);
    const name = unfinished.find((each) => /^takeout-.*\.(zip|tgz)\b/i.test(each));
    if (name === undefined) continue;
    const message = `A part of the export is still being downloaded: ${printable(joinPath(folder.path, name))}.`;
    if (folder.root.source?.optional) progress.warn(message, "It is imported once it is whole.");
    else throw new UserError(message, "Wait for it, or delete it if it was given up.");
  }
}

/** Gives the videos that stand for a part and lie in a source. One that a glob passes over would be lost unnoticed. */
function looseVideos(parts: readonly string[], scanned: readonly ScannedFolder[], progress: Progress): string[] {
  return videosBeside(parts, listNames).filter((path) => {
    if (scanned.some(({ folder }) => folder.path === parentOf(path))) return true;
    progress.warn(
      `${printable(path)} is numbered like a part of the export, but is in no source.`,
      "Google hands out large videos by themselves. Put it and the parts in one folder, and name that as the source.",
    );
    return false;
  });
}

async function readPart(part: Item, reader: Reader): Promise<ArchivedFile[]> {
  const { readContents } = await import("../../facts/archive-contents.js");
  const path = pathOf(part);
  const started = Date.now();
  try {
    const files = await readContents(reader.pool.disk, path, reader.progress);
    reader.keepContents(part, files, started);
    reader.progress.advance(1, 0);
    return files;
  } catch (cause) {
    reader.progress.signal?.throwIfAborted();
    if (!(cause instanceof BadArchive))
      throw new UserError(`Cannot read ${printable(path)}: ${describeError(cause)}.`, "Check its disk.", { cause });
    const nextStep =
      cause.message === "encrypted"
        ? "Unpack it with its password, and name that folder as the source."
        : "Download it again, or move it out of the source.";
    throw new UserError(`The archive ${printable(path)} is ${printable(cause.message)}.`, nextStep, { cause });
  }
}

/** An entry that cannot be taken out of its archive. */
export interface RefusedEntry {
  archive: string;
  name: string;
  size: number;
  fault: string;
}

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
  for (const [index, { name, size, mtime, fault, readings }] of files.entries()) {
    if (fault !== undefined) {
      refuse({ archive, name, size, fault });
      continue;
    }
    const path = name.replace(/(?<=^|\/)\.?\//g, "");
    const { items, folder } = obtain(folders, parentOf(path), (dir) => {
      return { folder: { root, path: joinPath(archive, dir), dir, device, stableInodes: false, archive }, items: [] };
    });
    const stat = { size, mtime, ctime: part.ctime, inode: 0 };
    const entry = { index, name, sha256: readings?.sha256 ?? "" };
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
  const known = parts.map((part) => reader.knownContents(part));
  const unread = parts.filter((_, index) => !known[index]);
  if (unread.length > 0)
    reader.progress.begin("Reading archives", { files: unread.length, bytes: sum(unread, ({ size }) => size) });
  const folders: ScannedFolder[][] = [];
  for (const [index, part] of parts.entries())
    folders.push(foldersOf(part, known[index] ?? (await readPart(part, reader)), reader, refuse));
  return folders.flat();
}

function whyLeftOut({ folder: { root, dir }, name }: Item): SkipReason | undefined {
  const path = joinPath(dir, name);
  if (path.split("/").some((each) => each.startsWith(OWN_PREFIX))) return "own";
  if (path.split("/").includes("__MACOSX")) return "system";
  for (let above = dir; above !== ""; above = parentOf(above))
    if (root.source?.excludes(above, true)) return "excluded";
  if (root.source?.excludes(path, false)) return "excluded";
  return root.source?.includes(path) === false ? "notIncluded" : undefined;
}

/** Finds the archives of all Takeout sources, and gives their folders. The archives themselves are never organized. */
export async function scanArchives(
  roots: readonly Root[],
  scanned: readonly ScannedFolder[],
  reader: Reader,
): Promise<ScannedFolder[]> {
  const exports = roots.filter(({ source }) => source?.type === "takeout");
  if (exports.length === 0) return [];
  const folders = scanned.filter(({ folder }) => exports.includes(folder.root));
  const parts = [
    ...exports.filter(({ isArchive }) => isArchive).map((root) => rootAsPart(root, reader.table)),
    ...folders.flatMap(({ items }) => items.filter((item) => item.statusAtScan === "incoming" && isPart(item))),
  ];
  for (const part of parts) {
    // An archive that one source names can also lie in the folder of another.
    const home = scanned.find(({ folder }) => folder.path === part.folder.path);
    reader.table.amend((home && findItem(home, part.name)) ?? part, { status: "exportPart" });
  }
  checkDownloads(folders, reader.progress);
  // Several parts can be unpacked into one folder, so a gap among folders is only worth a warning.
  const unpacked = folders.filter(({ folder }) => folder.root.source?.transfer !== "move");
  const present = [...parts.map(pathOf), ...unpacked.map(({ folder }) => folder.path)];
  const videos = looseVideos(present, scanned, reader.progress);
  checkNumbers(
    parts.map((part) => ({ path: pathOf(part), source: part.folder.root.source })),
    videos,
    reader.progress,
  );
  for (const path of missingParts(present, videos).filter((missing) => !isArchiveName(missing)))
    reader.progress.warn(`The export lacks ${printable(path)}.`, "Unpack that part beside the others.");

  const inside = await listParts(parts, reader, ({ archive, name, fault }) => {
    const message = `The entry ${printable(name)} of ${printable(archive)} is refused: ${fault}.`;
    reader.progress.problem(message, "It is left out. Download that part again.", archive);
  });
  for (const item of itemsOf({ folders: inside })) reader.table.amend(item, { status: whyLeftOut(item) });
  return inside.map(({ folder, items }) => ({
    folder,
    items: items.filter(({ skippedAtScan }) => !skippedAtScan),
    skipped: items.filter(({ skippedAtScan }) => skippedAtScan),
  }));
}
