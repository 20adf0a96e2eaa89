import { groupBy } from "./collections.js";
import { foldText, joinPath, nameOf, parentOf, stemOf } from "./paths.js";

/** A process that has a file open for writing. */
export interface Writer {
  device: number;
  inode: number;
  pid: number;
  program: string;
}

/** By inode. */
export type Writers = ReadonlyMap<number, readonly Writer[]>;
export const NO_WRITERS: Writers = new Map();

/** What shows that an entry is in use. `path` is the open file, the lock file or the unfinished download. */
export type Use =
  | { kind: "open"; path: string; writer: Writer }
  | { kind: "lock"; path: string; program: string }
  | { kind: "download"; path: string };

/** What must be known of an entry of a folder. */
export interface Listed {
  type: string;
  size: number;
  device: number;
  inode: number | bigint;
}

/** The lock and swap files that editors keep beside a document. Each pattern captures what it has of that one's name. */
const LOCKS: readonly { program: string; pattern: RegExp; keysOf?: (document: string) => string[] }[] = [
  { program: "LibreOffice", pattern: /^\.~lock\.(.+)#$/s },
  { program: "Microsoft Office", pattern: /^~\$(.+)$/s, keysOf: (name) => [name, shortenedByWord(name)] },
  // Vim adds no second dot to a hidden file's name, and counts back from .swp when that is taken.
  { program: "Vim or nano", pattern: /^\.(.+)\.sw[k-p]$/s, keysOf: (name) => [name, name.replace(/^\./, "")] },
  { program: "Emacs", pattern: /^\.#(.+)$/s },
  { program: "Kate", pattern: /^\.(.+)\.kate-swp$/s },
  { program: "KeePass", pattern: /^\.?(.+\.kdbx)\.lock$/is },
  { program: "Lightroom", pattern: /^(.+\.lrcat)\.lock$/is },
  { program: "Access", pattern: /^(.+)\.l(?:accdb|db)$/is, keysOf: stemIf(/\.(accd[ber]|md[be])$/) },
  { program: "AutoCAD", pattern: /^(.+)\.dwl2?$/is, keysOf: stemIf(/\.dwg$/) },
  { program: "KiCad", pattern: /^~(.+)\.lck$/s },
  { program: "GnuCash", pattern: /^(.+\.gnucash)\.LCK$/s },
];

/** The name of each of those passes this quick test, and few others do. */
const MAY_BE_LOCK = /^[.~]|\.(lock|lck|laccdb|ldb|dwl2?)$/i;

/** Word's "~$" takes the place of one letter of a stem that has seven, and of two if it has more. */
function shortenedByWord(name: string): string {
  return name.slice(Math.min(2, Math.max(0, stemOf(name).length - 6)));
}

function stemIf(ending: RegExp): (name: string) => string[] {
  return (name) => (ending.test(name) ? [stemOf(name)] : []);
}

/** What browsers, download managers, torrent clients and sync programs add to a name until the file is whole. */
const UNFINISHED =
  /\.(part(-Frag\d+)?|partial|crdownload|crswap|download|opdownload|fdmdownload|filepart|!qb|!ut|!bt|bc!|!sync|aria2|ytdl)$|^\.(com\.google\.Chrome|org\.chromium\.Chromium)\.\w{6}$|^[.~]syncthing[.~].+\.tmp$/is;
/** It lies beside the download, which has its final name from the start. */
const CONTROL_FILE = /\.aria2$/i;
/** Firefox puts eight random characters after the first dot. */
const RANDOM_PART = /\.[\w-]{8}(?=\.|$)/;
/** Chrome gives this ending for good to the scripts of a page that it saves. */
const SAVED_SCRIPT = /\.js\.download$/i;
const SIDECAR = /\.(xmp|aae|srt|ass|ssa|vtt|sub|idx|lrc|thm|json)$/i;

export const isUnfinishedDownload = (name: string): boolean => UNFINISHED.test(name);

const maySignalUse = (name: string): boolean => MAY_BE_LOCK.test(name) || UNFINISHED.test(name);

export function describeUse(use: Use): string {
  const name = nameOf(use.path);
  if (use.kind === "open") return `${use.writer.program} (process ${use.writer.pid}) has ${name} open for writing`;
  return use.kind === "lock" ? `${name} is a lock file of ${use.program}` : `${name} is an unfinished download`;
}

export function writerOf(writers: Writers, { type, device, inode }: Listed): Writer | undefined {
  return type === "file" ? writers.get(Number(inode))?.find((writer) => writer.device === device) : undefined;
}

/** A folder's entries. `entryAt` takes an index of `names`. */
export interface FolderListing {
  path: string;
  names: readonly string[];
  entryAt(index: number): Listed | undefined;
}

type Found = Map<string, Use>;

/** A lock file whose document is gone is a file like any other. */
function findLocked({ path, names }: FolderListing, signs: readonly string[], found: Found): void {
  for (const { program, pattern, keysOf = (name: string) => [name] } of LOCKS) {
    const locks = groupBy(
      signs.filter((sign) => pattern.test(sign)),
      (sign) => foldText(pattern.exec(sign)?.[1] ?? ""),
    );
    for (const name of locks.size > 0 ? names : []) {
      if (pattern.test(name)) continue;
      for (const lock of keysOf(foldText(name)).flatMap((key) => locks.get(key) ?? []))
        for (const each of [name, lock]) found.set(each, { kind: "lock", path: joinPath(path, lock), program });
    }
  }
}

/** Finds the downloads, the placeholders under their final names, and the sidecars that have come ahead of them. */
function findDownloads(listing: FolderListing, signs: readonly string[], found: Found): void {
  const byFinalName = new Map<string, Use>();
  for (const sign of signs.filter(isUnfinishedDownload)) {
    const use: Use = { kind: "download", path: joinPath(listing.path, sign) };
    const finalName = sign.replace(UNFINISHED, "");
    found.set(sign, use);
    for (const name of [finalName, finalName.replace(RANDOM_PART, "")])
      if (!CONTROL_FILE.test(byFinalName.get(name)?.path ?? "")) byFinalName.set(name, use);
  }
  if (byFinalName.size === 0) return;
  for (const [index, name] of listing.names.entries()) {
    const use = byFinalName.get(name);
    if (!use) continue;
    const entry = listing.entryAt(index);
    if (CONTROL_FILE.test(use.path) || (entry?.type === "file" && entry.size === 0)) found.set(name, use);
    // An earlier download of that name is whole, and the sidecars are its own.
    else byFinalName.delete(name);
  }
  const byStem = new Map([...byFinalName].map(([name, use]) => [stemOf(name), use]));
  for (const name of listing.names.filter((each) => SIDECAR.test(each) && !found.has(each))) {
    const use = byStem.get(stemOf(name)) ?? byStem.get(stemOf(stemOf(name)));
    if (use) found.set(name, use);
  }
}

/** Which entries of one folder are in use, by name, and why. It reads no disk. */
export function findInUse(listing: FolderListing, writers: Writers): ReadonlyMap<string, Use> {
  const found: Found = new Map();
  const signs = listing.names.filter(maySignalUse);
  if (signs.length > 0) findLocked(listing, signs, found);
  for (const [index, name] of writers.size > 0 ? listing.names.entries() : []) {
    const entry = listing.entryAt(index);
    const writer = entry && writerOf(writers, entry);
    if (writer) found.set(name, { kind: "open", path: joinPath(listing.path, name), writer });
  }
  if (signs.length > 0) findDownloads(listing, signs, found);
  return found;
}

/** All that keeps a folder from going whole. The paths of `entries` start below `top`. */
export function usesInside(top: string, entries: readonly { path: string; stat: Listed }[], writers: Writers): Use[] {
  const inside = entries.filter(({ path }) => path !== "" && !SAVED_SCRIPT.test(path));
  return [...groupBy(inside, ({ path }) => parentOf(path))].flatMap(([folder, own]) => {
    const names = own.map(({ path }) => nameOf(path));
    return [...findInUse({ path: joinPath(top, folder), names, entryAt: (at) => own[at]?.stat }, writers).values()];
  });
}

/** A document that is being edited is whole as it was last saved, so its lock file stands in the way of no copy. */
export function hindersCopy({ kind }: Use): boolean {
  return kind !== "lock";
}
