import { posix } from "node:path";
import { unescape } from "node:querystring";
import { addTo } from "../model/collections.js";
import { CONFIG_NAMES } from "../model/own-names.js";
import { extensionOf, foldText, joinPath, stemOf } from "../model/paths.js";
import { decoderForText } from "../model/text.js";
import { withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import { listFolder } from "./list-folder.js";
import { cell, Column, EntryKind, namesOf } from "./listing.js";
import { isEditorProject, isJsonSidecar, isLooseFile, isPartOfProject, isSequenceOfFrames } from "./loose-files.js";

const extensions = (list: string): string => String.raw`\.(${list.replaceAll(" ", "|")})$`;
/** Text in which people and programs write relative paths. */
const MAY_REFER = new RegExp(
  [
    extensions("[sx]?html? php s?css less svg md markdown mdx rst adoc org tex lyx typ [rq]md ipynb mm opml xslt?"),
    extensions("m3u8? pls xspf [wz]pl asx smil? cue kml vrt qgs obj mtl gltf dae vmdk"),
    extensions("sh bash zsh bat cmd ps1 py r m rb pl lua jl do [cm]?js [jt]sx ts vue c h cc cpp hpp"),
    extensions(String.raw`mk cmake ya?ml toml ini cfg conf xml gradle kts sln \w+proj code-workspace`),
    extensions("kdenlive mlt rpp aup sla fcpxml wlmp osp pto"),
    String.raw`^((gnu)?makefile|dockerfile|pipfile|gemfile|(package|tsconfig)\.json|go\.(mod|work)|(CMakeLists|requirements.*)\.txt)$`,
  ].join("|"),
  "i",
);
/** Data can be long, and shows in its first rows whether it lists files. */
const DATA = /^(?!(package|tsconfig)\.json$).*\.([ct]sv|jsonl?)$/is;
const MOST_BYTES = { text: 256 * 1024, data: 16 * 1024 };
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
  for (const phrase of text
    .replaceAll("&amp;", "&")
    .replace(/&(apos|#0?39);/g, "%27")
    .split(/["`<>{}[\]\r\n]/)) {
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

function readStart(disk: Disk, path: string, most: number): string {
  try {
    return withRegularFile(disk, path, (file, size) => {
      const bytes = Buffer.allocUnsafe(Math.min(size, most));
      const start = bytes.subarray(0, file.read(bytes, 0));
      return decoderForText(start).decode(start);
    });
  } catch {
    // The plan reports a file that cannot be read once it needs its bytes.
    return "";
  }
}

/** What is left of a name in text of any encoding. Old playlists and pages are seldom in UTF-8. */
const inAscii = (name: string): string =>
  name
    .normalize("NFC")
    .replace(/[^ -~]+/g, UNREADABLE)
    .toLowerCase();
const UNREADABLE = "\ufffd";
/** A compiler's flag, or what stands for the file's own folder: the top of a site, or a variable of a script. */
const OWN_FOLDER = /^(-[IL](?=\.)|(\$\w+)?\/(?=[^/].*\.\w+$)|%~dp0\/?)/;

/** The entries of a folder, by each form in which a text may name them. */
function byForms(names: readonly string[]): Map<string, string[]> {
  const forms = new Map<string, string[]>();
  for (const name of names)
    for (const form of new Set([foldText(stemOf(name)), foldText(name), inAscii(name)])) addTo(forms, form, name);
  return forms;
}

/** The entries beside a file, or beside a folder above it, that its text names. */
function namedIn(disk: Disk, folder: string, name: string, neighbours: ReadonlyMap<string, string[]>): Set<string> {
  // TeX leaves out extensions.
  const isTex = extensionOf(name) === "tex";
  const found = new Set<string>();
  for (const piece of piecesOf(
    readStart(disk, joinPath(folder, name), MOST_BYTES[DATA.test(name) ? "data" : "text"]),
  )) {
    if (!isTex && !/[./\\]/.test(piece)) continue;
    const path = unescape(piece).replaceAll("\\", "/").replace(OWN_FOLDER, "");
    const [, up = "", first = "", rest = ""] = /^(?:\.\/)?((?:\.\.\/)*)([^/]+)(.*)$/.exec(path) ?? [];
    if (up !== "") {
      const above = posix.resolve(folder, up, first);
      if (exists(disk, above)) found.add(above);
      continue;
    }
    const keyOf = first.includes(UNREADABLE) ? inAscii : foldText;
    // Windows ignores letter case, so the rest of its paths cannot be looked up as it stands.
    const isInexact = isTex || rest.includes(UNREADABLE) || /\\.*\.\w+$/.test(piece);
    for (const neighbour of neighbours.get(keyOf(first)) ?? []) {
      if (keyOf(neighbour) !== keyOf(first) && !isTex) continue;
      const beside = joinPath(folder, neighbour);
      if (rest === "" || isInexact || exists(disk, beside + rest)) found.add(beside);
    }
  }
  return found;
}

/** Lists one folder, and finds what its symlinks and the starts of its text files refer to by a relative path. */
export function inspectFolder(disk: Disk, folder: string): Inspection {
  const listing = listFolder(disk, folder);
  const names = namesOf(listing);
  const found: Inspection = { names, folders: [], isLoose: !isSequenceOfFrames(names), references: [] };
  let neighbours: Map<string, string[]> | undefined;
  let read = 0;
  for (const [index, name] of names.entries()) {
    const kind = cell(listing, index, Column.kind);
    const link = kind === EntryKind.symlink ? listing.notes?.get(index) : undefined;
    if (kind === EntryKind.folder) found.folders.push(name);
    found.isLoose &&= kind === EntryKind.folder ? !isPartOfProject(name) : link !== undefined || isLooseFile(name);
    if (link !== undefined && !link.startsWith("/")) found.references.push([name, posix.resolve(folder, link)]);
    const isOwn = name.startsWith(".") || CONFIG_NAMES.includes(name);
    // An editor names the folders of its data and previews after the project.
    for (const other of isEditorProject(name) ? names : [])
      if (other.startsWith(stemOf(name)) && /^[ ._-]/.test(other.slice(stemOf(name).length)))
        found.references.push([name, joinPath(folder, other)]);
    const mayRefer = MAY_REFER.test(name) || (DATA.test(name) && !isJsonSidecar(name));
    if (kind !== EntryKind.file || isOwn || !mayRefer || read++ >= MOST_FILES) continue;
    neighbours ??= byForms(names);
    for (const path of namedIn(disk, folder, name, neighbours)) found.references.push([name, path]);
  }
  return found;
}
