import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { errorCode } from "../../model/errors.js";
import { innermostRoot, isRemote, joinPath, nameOf, parentOf, printable } from "../../model/paths.js";
import { splitRemote } from "../../model/remotes.js";
import { ALTERED_BY_REMOTES } from "../../model/volume.js";
import type { Disk, OpenFile, Stat } from "../disk.js";
import { localDisk } from "../local/disk.js";
import { missingError } from "../tree.js";
import { remoteError } from "./errors.js";
import type { RemoteEntry } from "./files.js";
import type { Line } from "./line.js";
import { createSpooled, openRemote } from "./open-files.js";
import { scratchName, send, spool, withScratchName } from "./upload.js";

export interface RemoteRoot {
  path: string;
}

/** A remote shows no owner and no permissions, so everything on it is taken to have the usual ones. */
const USUAL = { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0, links: 1 };
const FOLDER: RemoteEntry = { name: "", isFolder: true, size: 0, mtime: 0 };

/** Each target counts as a volume of its own, with a number that no real device has. */
export function deviceOf(roots: readonly RemoteRoot[], path: string): number {
  return -1 - crc32(innermostRoot(roots, path)?.path ?? splitRemote(path)[0]);
}

function cannotHold(what: string): never {
  throw Object.assign(new Error(`a remote cannot hold ${what}`), { code: "ENOTSUP" });
}

function checkName(path: string): void {
  if (nameOf(path).search(ALTERED_BY_REMOTES) >= 0)
    throw new Error(`a remote cannot hold the name ${printable(nameOf(path))}`);
}

/**
 * A `Disk` for remote paths, which hands all others to `local`. Its `rename` never replaces a name.
 * It remembers what it has seen until `forget` or `flush`. With `listsFolders` it answers for a name from a listing
 * of its folder, which serves a caller that asks for thousands, one after the other.
 */
export class RemoteDisk implements Disk {
  readonly #line: Line;
  readonly #roots: readonly RemoteRoot[];
  readonly #local: Disk;
  readonly #listsFolders: boolean;
  readonly #listings = new Map<string, Map<string, RemoteEntry>>();
  readonly #singles = new Map<string, RemoteEntry | undefined>();

  constructor(line: Line, roots: readonly RemoteRoot[], local: Disk, listsFolders = false) {
    this.#line = line;
    this.#roots = roots;
    this.#local = local;
    this.#listsFolders = listsFolders;
  }

  forget(): void {
    this.#listings.clear();
    this.#singles.clear();
  }

  stat(path: string): Stat | undefined {
    if (!isRemote(path)) return this.#local.stat(path);
    const entry = this.#entryAt(path);
    if (!entry) return undefined;
    const { isFolder, mtime } = entry;
    const size = Math.max(entry.size, 0);
    return {
      ...USUAL,
      type: isFolder ? "folder" : entry.size < 0 ? "special" : "file",
      size,
      allocated: size,
      mode: isFolder ? 0o755 : 0o644,
      mtime,
      ctime: mtime,
      device: deviceOf(this.#roots, path),
      inode: createHash("sha256").update(path).digest().readBigUInt64LE(),
    };
  }

  /** Like `stat`, but it asks the remote, whatever is remembered. */
  askAnew(path: string): Stat | undefined {
    this.#singles.set(path, this.#line.call("stat", path));
    return this.stat(path);
  }

  list(folder: string): string[] {
    if (!isRemote(folder)) return this.#local.list(folder);
    const entries = this.#readFolder(folder);
    if (!entries) throw missingError();
    return [...entries.keys()].sort();
  }

  readLink(path: string): string {
    return isRemote(path) ? cannotHold("symlinks") : this.#local.readLink(path);
  }

  readAttributes(path: string): Record<string, string> | undefined {
    return isRemote(path) ? undefined : this.#local.readAttributes(path);
  }

  open(path: string): OpenFile {
    if (!isRemote(path)) return this.#local.open(path);
    return openRemote(this.#line, path, this.#existing(path), () => this.askAnew(path) ?? this.#existing(path));
  }

  create(path: string, mode: number, mtime?: number): OpenFile {
    if (!isRemote(path)) return this.#local.create(path, mode);
    if (this.stat(path)) throw remoteError("EEXIST", "the name is taken");
    const spooled = scratchName(this.#line, "");
    return createSpooled(spooled, () => {
      if (mtime !== undefined) localDisk.setModified(spooled, mtime);
      this.#send(spooled, spooled, path, false);
    });
  }

  append(path: string, text: string): void {
    if (!isRemote(path)) return this.#local.append(path, text);
    withScratchName(this.#line, (spooled) => {
      if (this.stat(path)) spool(this, path, spooled);
      localDisk.append(spooled, text);
      this.#send(spooled, spooled, path, false);
    });
  }

  /** Copies a file to a remote, where it gets the time `mtime` if the remote keeps any. Gives its checked SHA-256. */
  upload(from: string, to: string, { mtime, isMoved }: { mtime: number; isMoved: boolean }): string {
    return withScratchName(this.#line, (standIn) => {
      // rclone gives a copy the time of its original. The link spares it a name that it could not spell.
      if (!isRemote(from) && this.stat(from)?.mtime === mtime) {
        localDisk.symlink(from, standIn);
        return this.#send(from, standIn, to, isMoved);
      }
      spool(this, from, standIn);
      localDisk.setModified(standIn, mtime);
      return this.#send(standIn, standIn, to, isMoved);
    });
  }

  /** Gives the path of a local copy, which the caller removes. */
  download(path: string): string {
    const copy = scratchName(this.#line, path);
    try {
      spool(this, path, copy);
      return copy;
    } catch (error) {
      if (localDisk.stat(copy)) localDisk.unlink(copy);
      throw error;
    }
  }

  /** The SHA-256 of a remote file. */
  digest(path: string): string {
    const { size, mtime } = this.#existing(path);
    return this.#line.call("digest", path, { size, mtime });
  }

  clone(from: string, to: string): void {
    if (isRemote(from) || isRemote(to)) cannotHold("reflinks");
    this.#local.clone(from, to);
  }

  link(from: string, to: string): void {
    if (isRemote(from) || isRemote(to)) cannotHold("hard links");
    this.#local.link(from, to);
  }

  symlink(text: string, to: string): void {
    if (isRemote(to)) throw new Error("a remote cannot hold symlinks");
    this.#local.symlink(text, to);
  }

  rename(from: string, to: string): void {
    if (!isRemote(from) && !isRemote(to)) return this.#local.rename(from, to);
    const [base, below] = splitRemote(to);
    if (base !== splitRemote(from)[0]) throw remoteError("EXDEV", "the two places are on different volumes");
    this.forget();
    this.#line.call("rename", from, below);
  }

  unlink(path: string): void {
    if (!isRemote(path)) return this.#local.unlink(path);
    this.#change(path, () => {
      this.#line.call("remove", path);
      return undefined;
    });
  }

  makeFolder(path: string, mode: number): void {
    if (!isRemote(path)) return this.#local.makeFolder(path, mode);
    checkName(path);
    this.#change(path, () => {
      this.#line.call("makeFolder", path);
      return FOLDER;
    });
    this.#listings.set(path, new Map());
  }

  removeFolder(path: string): void {
    if (!isRemote(path)) return this.#local.removeFolder(path);
    if (this.#existing(path).type !== "folder") throw remoteError("ENOTDIR", "it is not a folder");
    this.#change(path, () => {
      this.#line.call("removeFolder", path);
      return undefined;
    });
  }

  // A remote passes over the next three in silence, as some volumes do. Callers look at what has become of it.

  setMode(path: string, mode: number): void {
    if (!isRemote(path)) this.#local.setMode(path, mode);
  }

  setOwner(path: string, uid: number, gid: number): void {
    if (!isRemote(path)) this.#local.setOwner(path, uid, gid);
  }

  setModified(path: string, mtime: number): void {
    if (!isRemote(path)) this.#local.setModified(path, mtime);
  }

  setAttribute(path: string, name: string, value: string): void {
    if (isRemote(path)) cannotHold("extended attributes");
    this.#local.setAttribute(path, name, value);
  }

  /** No remote can be told to sync. What it has answered for counts as lasting, unless it has been lost since. */
  async flush(paths: readonly string[]): Promise<Map<string, unknown>> {
    this.forget();
    const failures = await this.#local.flush(paths.filter((path) => !isRemote(path)));
    const remote = paths.filter(isRemote);
    try {
      if (remote.length > 0) this.#line.check();
    } catch (error) {
      for (const path of remote) failures.set(path, error);
    }
    return failures;
  }

  #existing(path: string): Stat {
    const stat = this.stat(path);
    if (!stat) throw missingError();
    return stat;
  }

  #entryAt(path: string): RemoteEntry | undefined {
    if (this.#singles.has(path)) return this.#singles.get(path);
    const folder = parentOf(path);
    const mustList = this.#listsFolders && !this.#listings.has(folder) && innermostRoot(this.#roots, folder);
    if (mustList) this.#readFolder(folder);
    const listing = this.#listings.get(folder);
    if (listing) return listing.get(nameOf(path));
    const entry = this.#line.call("stat", path);
    this.#singles.set(path, entry);
    return entry;
  }

  #readFolder(folder: string): Map<string, RemoteEntry> | undefined {
    const listed = this.#line.call("list", folder);
    const entries = new Map(listed?.map((entry) => [entry.name, entry]));
    // Some cloud drives allow two files of one name. Which of them a path means is anyone's guess.
    const twins = listed && listed.length > entries.size ? listed.filter((one) => entries.get(one.name) !== one) : [];
    for (const { name } of twins) entries.set(name, { name, isFolder: false, size: -1, mtime: 0 });
    for (const name of entries.keys()) this.#singles.delete(joinPath(folder, name));
    this.#listings.set(folder, entries);
    return listed && entries;
  }

  #send(content: string, from: string, to: string, isMoved: boolean): string {
    checkName(to);
    let digest = "";
    this.#change(to, () => {
      const { entry, sha256 } = send(this.#line, { content, from, to, isMoved });
      digest = sha256;
      return entry;
    });
    return digest;
  }

  /** `work` gives what then lies at `path`. */
  #change(path: string, work: () => RemoteEntry | undefined): void {
    try {
      this.#singles.set(path, work());
    } catch (error) {
      // Any other failure may have left a part of its work.
      if (errorCode(error) !== "ENOTEMPTY") this.forget();
      throw error;
    }
  }
}
