import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { obtain } from "../../model/collections.js";
import { errorCode } from "../../model/errors.js";
import { innermostRoot, joinPath, nameOf, parentOf, printable } from "../../model/paths.js";
import { hashFile } from "../content.js";
import type { Disk, OpenFile, RemoteDisk, ScannedEntry, Stat, UploadOptions } from "../disk.js";
import type { KeptDownloads } from "../kept-downloads.js";
import { localDisk } from "../local/disk.js";
import { SYSTEM } from "../local/system.js";
import { missingError } from "../tree.js";
import { remoteError } from "./errors.js";
import type { RemoteEntry } from "./entries.js";
import type { Channel } from "./channel.js";
import { createInScratch, openRemote } from "./open-files.js";
import { ALTERED_BY_REMOTES, isRemote, splitRemote } from "./paths.js";
import { scratchName, send, copyToLocal, withScratchName } from "./scratch.js";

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

const ignore = (): void => undefined;

function cannotHold(what: string): never {
  throw Object.assign(new Error(`a remote cannot hold ${what}`), { code: "ENOTSUP" });
}

/**
 * The disk of all rclone remotes. Its `rename` never replaces a name. With `listsFolders` it answers for a name from a
 * listing of its folder, which serves a caller that asks for thousands, one after the other.
 */
export class RcloneDisk implements RemoteDisk {
  kept: KeptDownloads | undefined;
  readonly #channel: Channel;
  readonly #roots: readonly RemoteRoot[];
  readonly #listsFolders: boolean;
  readonly #listings = new Map<string, Map<string, RemoteEntry>>();
  readonly #singles = new Map<string, RemoteEntry | undefined>();
  readonly #areBuckets = new Map<string, boolean>();

  constructor(channel: Channel, roots: readonly RemoteRoot[], { listsFolders = false } = {}) {
    this.#channel = channel;
    this.#roots = roots;
    this.#listsFolders = listsFolders;
  }

  forget(): void {
    this.#listings.clear();
    this.#singles.clear();
  }

  stat(path: string): Stat | undefined {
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

  scan(path: string): ScannedEntry | undefined {
    const stat = this.stat(path);
    // rclone cannot spell a name that is not UTF-8, and could not open it again.
    return (
      stat && {
        ...stat,
        type: nameOf(path).includes("\uFFFD") ? "special" : stat.type,
        inode: 0,
        created: 0,
        accessed: 0,
      }
    );
  }

  list(folder: string): string[] {
    const entries = this.#readFolder(folder);
    if (!entries) throw missingError();
    return [...entries.keys()].sort();
  }

  unlistedBelow(folder: string): string[] {
    return this.#channel.call("unlistedBelow", folder);
  }

  checkName(path: string): void {
    if (nameOf(path).search(ALTERED_BY_REMOTES) >= 0)
      throw new Error(`a remote cannot hold the name ${printable(nameOf(path))}`);
  }

  readLink(): string {
    return cannotHold("symlinks");
  }

  readAttributes(): undefined {
    return undefined;
  }

  open(path: string): OpenFile {
    const waitsAt = this.#entryAt(path)?.waitsAt;
    if (waitsAt !== undefined) return localDisk.open(waitsAt);
    const statAnew = (): Stat => this.#statAnew(path) ?? this.#existing(path);
    return openRemote(this.#channel, path, { opened: this.#existing(path), statAnew, kept: this.kept });
  }

  create(path: string, _mode: number, mtime?: number): OpenFile {
    if (this.stat(path)) throw remoteError("EEXIST", "the name is taken");
    const scratch = scratchName(this.#channel, "");
    return createInScratch(scratch, () => {
      if (mtime !== undefined) localDisk.setModified(scratch, mtime);
      this.#send(scratch, scratch, path, false);
    });
  }

  append(path: string, text: string): void {
    withScratchName(this.#channel, (scratch) => {
      if (this.stat(path)) copyToLocal(this, path, scratch);
      localDisk.append(scratch, text);
      this.#send(scratch, scratch, path, false);
    });
  }

  upload(source: Disk, from: string, to: string, { mtime, isMoved, mayBeTaken }: UploadOptions): string {
    if (mayBeTaken && this.#statAnew(to)) throw remoteError("EEXIST", "the name is taken");
    return withScratchName(this.#channel, (scratch) => {
      // rclone gives a copy the time of its original. The link spares it a name that it could not spell.
      // On Windows few may make one.
      if (SYSTEM !== "windows" && !source.remoteAt?.(from) && source.stat(from)?.mtime === mtime) {
        localDisk.symlink(from, scratch);
        return this.#send(from, scratch, to, isMoved);
      }
      copyToLocal(source, from, scratch);
      if (isRemote(from)) this.checkDownload(from, scratch, hashFile(localDisk, scratch), isMoved);
      localDisk.setModified(scratch, mtime);
      return this.#send(scratch, scratch, to, isMoved);
    });
  }

  download(path: string): string {
    const copy = scratchName(this.#channel, path);
    try {
      copyToLocal(this, path, copy);
      return copy;
    } catch (error) {
      if (localDisk.stat(copy)) localDisk.unlink(copy);
      throw error;
    }
  }

  digest(path: string): string {
    const { size, mtime } = this.#existing(path);
    return this.#channel.call("digest", path, { size, mtime });
  }

  hasHashOf(path: string, copy: string): boolean | undefined {
    return this.#channel.call("hasHashOf", path, copy);
  }

  /** With `isMoved`, a match also spares the file's next `digest` a download. */
  checkDownload(path: string, copy: string, sha256: string, isMoved = false): void {
    // A server's hash can be of another path than SFTP shows, so on a mismatch the file is read again.
    const matches = this.#channel.call("hasHashOf", path, copy, isMoved ? sha256 : undefined);
    if (matches === false && this.digest(path) !== sha256)
      throw remoteError("EBADCOPY", "what was downloaded is not what the remote holds");
  }

  isBucket(path: string): boolean {
    return obtain(this.#areBuckets, splitRemote(path)[0], () => this.#channel.call("features", path).isBucket);
  }

  clone(): void {
    cannotHold("reflinks");
  }

  link(): void {
    cannotHold("hard links");
  }

  symlink(): void {
    throw new Error("a remote cannot hold symlinks");
  }

  rename(from: string, to: string): void {
    const [base, below] = splitRemote(to);
    if (base !== splitRemote(from)[0]) throw remoteError("EXDEV", "the two places are on different volumes");
    this.forget();
    this.#channel.call("rename", from, below);
  }

  unlink(path: string): void {
    this.#change(path, () => {
      this.#channel.call("remove", path);
      return undefined;
    });
  }

  makeFolder(path: string): void {
    this.#change(path, () => {
      this.#channel.call("makeFolder", path);
      return FOLDER;
    });
    this.#listings.set(path, new Map());
  }

  removeFolder(path: string): void {
    if (this.#existing(path).type !== "folder") throw remoteError("ENOTDIR", "it is not a folder");
    this.#change(path, () => {
      this.#channel.call("removeFolder", path);
      return undefined;
    });
  }

  // A remote ignores these three, as some local volumes do. Callers check what an entry has in the end.
  readonly setMode = ignore;
  readonly setOwner = ignore;
  readonly setModified = ignore;

  setAttribute(): void {
    cannotHold("extended attributes");
  }

  /** No remote can be told to sync. What it has confirmed counts as lasting, unless it has been lost since. */
  flush(paths: readonly string[]): Promise<Map<string, unknown>> {
    this.forget();
    try {
      this.#channel.check();
      return Promise.resolve(new Map<string, unknown>());
    } catch (error) {
      return Promise.resolve(new Map(paths.map((path) => [path, error])));
    }
  }

  /** Like `stat`, but it asks the remote, whatever is remembered. */
  #statAnew(path: string): Stat | undefined {
    this.#singles.set(path, this.#channel.call("stat", path));
    return this.stat(path);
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
    const entry = this.#channel.call("stat", path);
    this.#singles.set(path, entry);
    return entry;
  }

  #readFolder(folder: string): Map<string, RemoteEntry> | undefined {
    const listed = this.#channel.call("list", folder);
    const entries = new Map(listed?.map((entry) => [entry.name, entry]));
    // Some cloud drives allow two files of one name. A path cannot tell them apart, so neither is used.
    const repeated =
      listed && listed.length > entries.size ? listed.filter((one) => entries.get(one.name) !== one) : [];
    for (const { name } of repeated) entries.set(name, { name, isFolder: false, size: -1, mtime: 0 });
    for (const name of entries.keys()) this.#singles.delete(joinPath(folder, name));
    this.#listings.set(folder, entries);
    return listed && entries;
  }

  #send(content: string, from: string, to: string, isMoved: boolean): string {
    let digest = "";
    this.#change(to, () => {
      const { entry, sha256 } = send(this.#channel, { content, from, to, isMoved });
      digest = sha256;
      return entry;
    });
    return digest;
  }

  /** Runs a change, and remembers what `work` says lies at `path` afterwards. */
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
