import type { EntryType } from "../model/catalog.js";
import { errorCode } from "../model/errors.js";
import type { Metadata } from "../model/metadata.js";
import type { KeptDownloads } from "./kept-downloads.js";

export interface Stat extends Metadata {
  type: EntryType | "special";
  size: number;
  ctime: number;
  device: number;
  inode: bigint;
  links: number;
  /** The bytes that its blocks take. Those of a sparse file are fewer than its size. */
  allocated: number;
  /** Its bytes are in the cloud, and reading it would download them. */
  isPlaceholder?: true;
}

/** What a scan notes of an entry. It is quicker to get than a `Stat`. What a volume does not tell is 0. */
export interface ScannedEntry extends Pick<
  Stat,
  "type" | "size" | "mtime" | "ctime" | "device" | "links" | "allocated" | "isPlaceholder"
> {
  inode: number;
  created: number;
  accessed: number;
}

export interface OpenFile {
  stat(): Stat;
  /** Fills `buffer`, unless the file ends first. Gives the number of bytes read. */
  read(buffer: Buffer, position: number): number;
  write(buffer: Buffer, position: number): void;
  truncate(size: number): void;
  close(): void;
}

/**
 * Every call through which the scan and the executor see or change files. None follows a symlink in the last part of a path,
 * and only `rename` can replace a name. Tests wrap it to fail any call, or to drop all that was not flushed.
 */
export interface Disk {
  /** `undefined` if there is no such entry. */
  stat(path: string): Stat | undefined;
  list(folder: string): string[];
  /** `undefined` if the entry is gone or out of reach. It throws for a file that may not be read. */
  scan(path: string): ScannedEntry | undefined;
  readLink(path: string): string;
  readAttributes(path: string): Record<string, string> | undefined;
  open(path: string): OpenFile;
  /** Makes a new file, and fails if the name is taken. A remote needs `mtime` here, as it cannot set it later. */
  create(path: string, mode: number, mtime?: number): OpenFile;
  /** Adds to the end of one of Refinery's own files. */
  append(path: string, text: string): void;
  clone(from: string, to: string): void;
  link(from: string, to: string): void;
  symlink(text: string, to: string): void;
  rename(from: string, to: string): void;
  unlink(path: string): void;
  makeFolder(path: string, mode: number): void;
  removeFolder(path: string): void;
  setMode(path: string, mode: number): void;
  setOwner(path: string, uid: number, gid: number): void;
  setModified(path: string, mtime: number): void;
  setAttribute(path: string, name: string, value: string): void;
  /** Makes these files, and the names in these folders, survive a power cut. Gives the error for each that failed. */
  flush(paths: readonly string[]): Promise<Map<string, unknown>>;
  /** Only a disk that also reaches remotes has it. */
  remoteAt?(path: string): RemoteDisk | undefined;
}

/** The disk of a driver. It moves whole files, as that takes fewer trips than reading and writing them in parts. */
export interface RemoteDisk extends Disk {
  /** It remembers what it has seen, until this is called. */
  forget(): void;
  /** While this is set, `open` may give bytes that were downloaded earlier. */
  kept?: KeptDownloads | undefined;
  /** The paths below a folder, from there on, of all that `list` leaves out. */
  unlistedBelow(folder: string): string[];
  /** Throws if it may list a new entry of this name under another. */
  checkName(path: string): void;
  /** Copies the file `from` on `source` to this disk. Gives the SHA-256 that the copy was checked to have. */
  upload(source: Disk, from: string, to: string, options: UploadOptions): string;
  /** Gives the path of a local copy, which the caller removes. */
  download(path: string): string;
  /** A file's SHA-256. */
  digest(path: string): string;
  /** Whether its hash of a file is that of the local file `copy`, or `undefined` if it has none. */
  hasHashOf(path: string, copy: string): boolean | undefined;
  /** Throws if `copy`, which was just downloaded and has this SHA-256, differs from the file by the remote's hash. */
  checkDownload(path: string, copy: string, sha256: string): void;
  /**
   * Whether a path lies in a bucket. There a staged file is uploaded only by its `rename`, and any other `rename`
   * copies the file and then deletes it.
   */
  isBucket(path: string): boolean;
}

export interface UploadOptions {
  /** The time of the copy, if the remote keeps any. */
  mtime: number;
  /** The copy's `digest` is going to be asked for. */
  isMoved: boolean;
  /** Asks first whether the name is taken, and fails if it is. */
  mayBeTaken: boolean;
}

export function isInBucket(disk: Disk, path: string): boolean {
  return disk.remoteAt?.(path)?.isBucket(path) === true;
}

export function isSameInode(a: Stat, b: Stat): boolean {
  return a.inode === b.inode && a.device === b.device;
}

export function withFile<Result>(file: OpenFile, use: (file: OpenFile) => Result): Result {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/** Like `flush`, for callers that cannot go on if any part fails. */
export async function flushAll(disk: Disk, paths: Iterable<string>): Promise<void> {
  for (const error of (await disk.flush([...new Set(paths)])).values()) throw error;
}

/** Syncs those of the paths that exist. It throws if any fails, as its batch must then not be marked done. */
export async function syncExisting(disk: Disk, paths: Iterable<string>): Promise<void> {
  const unique = [...new Set(paths)];
  if (unique.length === 0) return;
  for (const error of (await disk.flush(unique)).values()) {
    if (!["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errorCode(error) ?? "")) throw error;
  }
}

/** A file in cold storage, past a download quota or on a failing server. It must never be taken for one that is gone. */
export const WITHHELD = { code: "EREMOTEIO", message: "the remote lists it, but does not hand it out" };
