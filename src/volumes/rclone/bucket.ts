import { randomUUID } from "node:crypto";
import { isSameTime } from "../../model/catalog.js";
import { obtain } from "../../model/collections.js";
import { describeError } from "../../model/errors.js";
import { joinPath, nameOf, parentOf } from "../../model/paths.js";
import { localDisk } from "../local/disk.js";
import type { Remote } from "./connection.js";
import { entryAt, entryOf, fileAt, folderNamed, type Listed, listing, type RemoteEntry, taken } from "./entries.js";
import { remoteError } from "./errors.js";
import { ObjectTimes } from "./object-times.js";
import { badCopy, checkUpload, put, type Upload } from "./upload.js";

/** Makes S3 refuse an upload whose name is taken. Older versions of rclone do not pass it on. */
const ONLY_IF_FREE = { UploadHeaders: [{ Key: "If-None-Match", Value: "*" }] };
/** Some buckets keep times no finer. In microseconds. */
const TIME_STEP = 1_000_000;

function waitingEntry(path: string, { size, mtime, content }: Upload): RemoteEntry {
  return { name: nameOf(path), isFolder: false, size, mtime, waitsAt: content };
}

/**
 * What a remote of buckets needs beside the usual. An object appears whole or not at all, and a rename stores it a
 * second time. So a file under a temporary name waits on this computer, and is uploaded when it gets its lasting one.
 */
export class Bucket {
  readonly #times: ObjectTimes;
  readonly #waiting = new Map<string, Upload>();
  /** By parent, the folders that were seen or made. A bucket has no empty folder, and here one lasts until it is removed. */
  readonly #folders = new Map<string, Set<string>>();
  #takesConditions = true;

  constructor(remoteName: string) {
    this.#times = new ObjectTimes(remoteName);
  }

  reset(): void {
    this.#folders.clear();
    for (const path of this.#waiting.keys()) this.drop(path);
  }

  addFolder(path: string): void {
    for (let at = path; at !== "" && !this.#hasFolder(at); at = parentOf(at))
      obtain(this.#folders, parentOf(at), () => new Set<string>()).add(nameOf(at));
  }

  removeFolder(path: string): void {
    this.#folders.get(parentOf(path))?.delete(nameOf(path));
  }

  async stat(remote: Remote, path: string): Promise<RemoteEntry | undefined> {
    const waiting = this.#waiting.get(path);
    if (waiting) return waitingEntry(path, waiting);
    if (path === "" || this.#hasFolder(path)) return folderNamed(nameOf(path));
    const entry = await entryAt(remote, path);
    if (entry) this.addFolder(entry.isFolder ? path : parentOf(path));
    return entry;
  }

  async list(remote: Remote, folder: string): Promise<RemoteEntry[] | undefined> {
    const found = await listing(remote, folder, this.#hasFolder(folder));
    if (!found && !this.#hasFolder(folder)) return undefined;
    const listed = found ?? [];
    const entries = remote.isS3 ? await this.#times.entriesOf(remote, folder, listed) : listed.map(entryOf);
    this.addFolder(folder);
    for (const { name, isFolder } of entries) if (isFolder) this.addFolder(joinPath(folder, name));
    const names = new Set(entries.map(({ name }) => name));
    for (const name of this.#folders.get(folder) ?? []) if (!names.has(name)) entries.push(folderNamed(name));
    for (const [path, upload] of this.#waiting) if (parentOf(path) === folder) entries.push(waitingEntry(path, upload));
    return entries;
  }

  /** Takes over the file in the scratch folder, and shows it at `path`. */
  letWait(path: string, upload: Upload): RemoteEntry {
    this.drop(path);
    const from = joinPath(parentOf(upload.from), randomUUID());
    localDisk.rename(upload.from, from);
    const waiting = { ...upload, from, content: upload.content === upload.from ? from : upload.content };
    this.#waiting.set(path, waiting);
    this.addFolder(parentOf(path));
    return waitingEntry(path, waiting);
  }

  waitingAt(path: string): Upload | undefined {
    return this.#waiting.get(path);
  }

  /** Says whether a file was waiting at `path`. */
  drop(path: string): boolean {
    const waiting = this.#waiting.get(path);
    if (waiting && localDisk.stat(waiting.from)) localDisk.unlink(waiting.from);
    return this.#waiting.delete(path);
  }

  /** Uploads a file to a name that must be free. With `isRepeat`, an earlier try may have done it. */
  async claim(remote: Remote, path: string, upload: Upload, isRepeat: boolean): Promise<RemoteEntry> {
    const isFree = !(await fileAt(remote, path));
    if (!isFree && !isRepeat) throw taken();
    const now = localDisk.stat(upload.content);
    if (isFree && !(now?.size === upload.size && isSameTime(now.mtime, upload.mtime)))
      throw remoteError("ESTALE", "it changed while it was being read");
    const isSent = isFree && (await this.#putIfFree(remote, path, upload));
    const found = await checkUpload(remote, path, upload);
    if (!found) throw badCopy();
    const entry = entryOf(found.file);
    const hasItsTime = Math.abs(entry.mtime - upload.mtime) < TIME_STEP;
    if (found.isWhole && (isSent || hasItsTime)) return this.#noted(remote, path, found.file);
    // Only what is surely this upload may be removed. Anything else has come from another writer.
    if (!isSent || !hasItsTime || entry.size !== upload.size) throw taken();
    await remote.rclone.call("operations/deletefile", { fs: remote.fs, remote: path });
    throw badCopy();
  }

  /** The time that is known for a name may be that of the object which had it within the same second. */
  async noteRenamed(remote: Remote, path: string): Promise<void> {
    const file = await fileAt(remote, path);
    if (file) this.#noted(remote, path, file);
  }

  #noted({ isS3 }: Remote, path: string, file: Listed): RemoteEntry {
    if (isS3) this.#times.note(path, file);
    this.addFolder(parentOf(path));
    return entryOf(file);
  }

  /** Gives `false` if the server says that the name is taken. */
  async #putIfFree(remote: Remote, path: string, upload: Upload): Promise<boolean> {
    const hasCondition = remote.isS3 && this.#takesConditions;
    try {
      await put(remote, path, upload, { NoCheckDest: true, ...(hasCondition && ONLY_IF_FREE) });
      return true;
    } catch (error) {
      if (hasCondition && /StatusCode: 412\b/.test(describeError(error))) return false;
      if (!hasCondition || !/StatusCode: 501\b|\bNotImplemented\b/.test(describeError(error))) throw error;
      this.#takesConditions = false;
      return this.#putIfFree(remote, path, upload);
    }
  }

  #hasFolder(path: string): boolean {
    return this.#folders.get(parentOf(path))?.has(nameOf(path)) === true;
  }
}
