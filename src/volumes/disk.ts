import type { EntryType } from "../model/catalog.js";
import { errorCode } from "../model/errors.js";
import type { Metadata } from "../model/metadata.js";

export interface Stat extends Metadata {
  type: EntryType | "special";
  size: number;
  ctime: number;
  device: number;
  inode: bigint;
  links: number;
  /** The bytes that its blocks take. Those of a sparse file are fewer than its size. */
  allocated: number;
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
 * Every call through which the executor sees or changes files. None follows a symlink in the last part of a path,
 * and only `rename` can replace a name. Tests wrap it to fail any call, or to drop all that was not flushed.
 */
export interface Disk {
  /** `undefined` if there is no such entry. */
  stat(path: string): Stat | undefined;
  list(folder: string): string[];
  readLink(path: string): string;
  readAttributes(path: string): Record<string, string> | undefined;
  open(path: string): OpenFile;
  /** Makes a new file, and fails if the name is taken. A remote takes `mtime` now or never. */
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

/** Syncs those of the paths that exist. After a failure nothing is known of them, so a batch must stay open. */
export async function syncExisting(disk: Disk, paths: Iterable<string>): Promise<void> {
  const unique = [...new Set(paths)];
  if (unique.length === 0) return;
  for (const error of (await disk.flush(unique)).values()) {
    if (!["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errorCode(error) ?? "")) throw error;
  }
}
