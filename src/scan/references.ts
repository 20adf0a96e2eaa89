import { posix } from "node:path";
import { unescape } from "node:querystring";
import { CONFIG_NAMES } from "../model/own-names.js";
import { extensionOf, foldText, joinPath, stemOf } from "../model/paths.js";
import { withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import { listFolder } from "./list-folder.js";
import { cell, Column, EntryKind, namesOf } from "./listing.js";
import { isLooseFile, isPartOfProject } from "./loose-files.js";

/** Pages, styles, notes, scripts, settings, playlists and scenes: text in which people write relative paths. */
const MAY_REFER =
  /\.(x?html?|php|s?css|svg|md|markdown|rst|adoc|org|tex|[rq]md|ipynb|m3u8?|pls|xspf|cue|sh|bash|bat|cmd|ps1|py|r|m|rb|pl|[cm]?js|ts|c|h|cc|cpp|hpp|mk|cmake|ya?ml|toml|ini|cfg|conf|xml|gradle|sln|\w+proj|obj|mtl|gltf|kdenlive|mlt|rpp)$|^((gnu)?makefile|dockerfile|package\.json|tsconfig\.json|go\.mod|CMakeLists\.txt)$/i;
const MOST_BYTES = 256 * 1024;
const LONGEST_PATH = 300;
/** The files of a larger folder are mostly alike, so these speak for the rest. */
const MOST_FILES = 500;

/** What one folder shows of how its files need each other. */
export interface Inspection {
  names: string[];
  folders: string[];
  /** Whether, by their names, all of its files stand alone. */
  isLoose: boolean;
  /** An entry's name, and the absolute path of what it refers to. */
  references: [string, string][];
}

/** Each piece of a text that may be a path: what stands between quotes or brackets or on a line, and each word of that. */
function piecesOf(text: string): Set<string> {
  const pieces = new Set<string>();
  for (const phrase of text.split(/["`<>{}[\]\r\n]/)) {
    const parts = [phrase, ...phrase.split(/['()=,;:|?#]/), ...phrase.split(/[\s'()=,;:|?#]/)];
    for (const part of parts) if (part.length < LONGEST_PATH) pieces.add(part.trim());
  }
  return pieces;
}

function exists(disk: Disk, path: string): boolean {
  try {
    return disk.stat(path) !== undefined;
  } catch {
    // Most text is no path, and some of it is refused as one.
    return false;
  }
}

function readStart(disk: Disk, path: string): string {
  try {
    return withRegularFile(disk, path, (file, size) => {
      const bytes = Buffer.allocUnsafe(Math.min(size, MOST_BYTES));
      return bytes.toString("utf8", 0, file.read(bytes, 0));
    });
  } catch {
    // The plan reports a file that cannot be read once it needs its bytes.
    return "";
  }
}

/** The entries beside a file, or beside a folder above it, that its text names. */
function namedIn(disk: Disk, folder: string, name: string, neighbours: ReadonlyMap<string, string>): Set<string> {
  // TeX leaves out extensions.
  const isTex = extensionOf(name) === "tex";
  const found = new Set<string>();
  for (const piece of piecesOf(readStart(disk, joinPath(folder, name)))) {
    if (!isTex && !/[./\\]/.test(piece)) continue;
    const path = unescape(piece)
      .replaceAll("\\", "/")
      .replace(/^-[IL](?=\.)/, "");
    const [, up = "", first = "", rest = ""] = /^(?:\.\/)?((?:\.\.\/)*)([^/]+)(.*)$/.exec(path) ?? [];
    if (up !== "") {
      const above = posix.resolve(folder, up, first);
      if (exists(disk, above)) found.add(above);
      continue;
    }
    const neighbour = neighbours.get(foldText(first));
    if (neighbour === undefined || (foldText(neighbour) !== foldText(first) && !isTex)) continue;
    const beside = joinPath(folder, neighbour);
    if (rest === "" || isTex || exists(disk, beside + rest)) found.add(beside);
  }
  return found;
}

/** Lists one folder, and finds what its symlinks and the starts of its text files refer to by a relative path. */
export function inspectFolder(disk: Disk, folder: string): Inspection {
  const listing = listFolder(disk, folder);
  const names = namesOf(listing);
  const found: Inspection = { names, folders: [], isLoose: true, references: [] };
  let neighbours: Map<string, string> | undefined;
  let read = 0;
  for (const [index, name] of names.entries()) {
    const kind = cell(listing, index, Column.kind);
    const link = kind === EntryKind.symlink ? listing.notes?.get(index) : undefined;
    if (kind === EntryKind.folder) found.folders.push(name);
    found.isLoose &&= kind === EntryKind.folder ? !isPartOfProject(name) : link !== undefined || isLooseFile(name);
    if (link !== undefined && !link.startsWith("/")) found.references.push([name, posix.resolve(folder, link)]);
    const isOwn = name.startsWith(".") || CONFIG_NAMES.includes(name);
    if (kind !== EntryKind.file || isOwn || !MAY_REFER.test(name) || read++ >= MOST_FILES) continue;
    neighbours ??= new Map([stemOf, String].flatMap((keyOf) => names.map((each) => [foldText(keyOf(each)), each])));
    for (const path of namedIn(disk, folder, name, neighbours)) found.references.push([name, path]);
  }
  return found;
}
