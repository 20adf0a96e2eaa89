import { errorCode } from "../../model/errors.js";
import { decodeName, nativePath } from "../../model/paths.js";
import type { Disk, OpenFile, ScannedEntry, Stat } from "../disk.js";
import { readAttributes, setAttribute } from "./attributes.js";
import { flush } from "./flush.js";
import fs, { renameOnce, type BigIntStats, type Stats } from "./fs.js";
import { JOURNALING, macDisk } from "./macos/disk.js";
import { mountAt } from "./mount-table.js";
import { listNames, openToRead, readFully } from "./open.js";
import { SYSTEM } from "./system.js";
import { windowsDisk } from "./windows/disk.js";
import { isHeld } from "./windows/held-files.js";
import { createRetry } from "./windows/retry.js";
import { readStreams, writeStream } from "./windows/streams.js";

const { S_IFMT, S_IFREG, S_IFDIR, S_IFLNK } = fs.constants;

function typeOf(mode: number): Stat["type"] {
  const format = mode & S_IFMT;
  return format === S_IFREG ? "file" : format === S_IFDIR ? "folder" : format === S_IFLNK ? "symlink" : "special";
}

function toStat(stats: BigIntStats): Stat {
  const mode = Number(stats.mode);
  const size = Number(stats.size);
  const stat: Stat = {
    type: typeOf(mode),
    size,
    mtime: Number(stats.mtimeNs / 1000n),
    ctime: Number(stats.ctimeNs / 1000n),
    mode: mode & 0o7777,
    uid: Number(stats.uid),
    gid: Number(stats.gid),
    device: Number(stats.dev),
    inode: stats.ino,
    links: Number(stats.nlink),
    allocated: Number(stats.blocks) * 512,
  };
  if (SYSTEM === "macos" && stats.birthtimeNs > 0n) stat.created = Number(stats.birthtimeNs / 1000n);
  return stat;
}

const ownUid = process.getuid?.();

function isSurelyReadable({ mode, uid }: Stats): boolean {
  return ownUid === 0 || (uid === ownUid ? (mode & 0o400) !== 0 : (mode & 0o044) === 0o044);
}

const toMicroseconds = (milliseconds: number): number => Math.round(milliseconds * 1000);

function scan(path: string): ScannedEntry | undefined {
  const stats = fs.lstatSync(nativePath(path), { throwIfNoEntry: false });
  if (!stats) return undefined;
  const type = typeOf(stats.mode);
  if (type === "file" && !isSurelyReadable(stats)) fs.accessSync(nativePath(path), fs.constants.R_OK);
  return {
    type,
    size: stats.size,
    mtime: toMicroseconds(stats.mtimeMs),
    ctime: toMicroseconds(stats.ctimeMs),
    device: stats.dev,
    inode: stats.ino,
    links: stats.nlink,
    allocated: stats.blocks * 512,
    created: toMicroseconds(stats.birthtimeMs),
    accessed: toMicroseconds(stats.atimeMs),
  };
}

class LocalFile implements OpenFile {
  readonly #descriptor: number;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  stat(): Stat {
    return toStat(fs.fstatSync(this.#descriptor, { bigint: true }));
  }

  read(buffer: Buffer, position: number): number {
    return readFully(this.#descriptor, buffer, 0, buffer.length, position);
  }

  write(buffer: Buffer, position: number): void {
    for (let written = 0; written < buffer.length;) {
      written += fs.writeSync(this.#descriptor, buffer, written, buffer.length - written, position + written);
    }
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.#descriptor, size);
  }

  close(): void {
    fs.closeSync(this.#descriptor);
  }
}

const { O_RDWR, O_WRONLY, O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_SYNC } = fs.constants;

/** On macOS, Node's only sync empties the drive's whole cache. Files that are written through can share one. */
function writeThrough(path: string): number {
  return SYSTEM === "macos" && JOURNALING.includes(mountAt(path)?.type ?? "") ? O_SYNC : 0;
}

const nodeDisk: Disk = {
  stat(path) {
    try {
      const stats = fs.lstatSync(nativePath(path), { bigint: true, throwIfNoEntry: false });
      return stats && toStat(stats);
    } catch (error) {
      if (errorCode(error) === "ENOTDIR" || errorCode(error) === "ENAMETOOLONG") return undefined;
      throw error;
    }
  },
  list: listNames,
  scan,
  readLink: (path) => decodeName(fs.readlinkSync(nativePath(path), "buffer")),
  readAttributes,
  open: (path) => new LocalFile(openToRead(path)),
  create: (path, mode) =>
    new LocalFile(fs.openSync(nativePath(path), O_RDWR | O_CREAT | O_EXCL | writeThrough(path), mode)),
  append(path, text) {
    const descriptor = fs.openSync(nativePath(path), O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | writeThrough(path));
    try {
      fs.writeFileSync(descriptor, text);
    } finally {
      fs.closeSync(descriptor);
    }
  },
  clone(from, to) {
    fs.copyFileSync(nativePath(from), nativePath(to), fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE_FORCE);
  },
  link: (from, to) => fs.linkSync(nativePath(from), nativePath(to)),
  symlink: (text, to) => fs.symlinkSync(nativePath(text), nativePath(to)),
  rename: (from, to) => renameOnce(nativePath(from), nativePath(to)),
  unlink: (path) => fs.unlinkSync(nativePath(path)),
  makeFolder: (path, mode) => fs.mkdirSync(nativePath(path), { mode }),
  removeFolder: (path) => fs.rmdirSync(nativePath(path)),
  setMode: (path, mode) => fs.chmodSync(nativePath(path), mode),
  setOwner: (path, uid, gid) => fs.lchownSync(nativePath(path), uid, gid),
  setModified(path, mtime) {
    // Seconds are cut down to microseconds, so aim at the middle of one. A negative number would mean "now",
    // but the same number as text does not.
    const seconds = (mtime + 0.5) / 1e6;
    fs.lutimesSync(nativePath(path), Date.now() / 1000, mtime < 0 ? String(mtime / 1e6) : seconds);
  },
  setAttribute,
  flush,
};

function diskOfSystem(): Disk {
  if (SYSTEM === "macos") return macDisk(nodeDisk, mountAt);
  if (SYSTEM !== "windows") return nodeDisk;
  return windowsDisk({ ...nodeDisk, readAttributes: readStreams, setAttribute: writeStream }, createRetry(), isHeld);
}

export const localDisk = diskOfSystem();
