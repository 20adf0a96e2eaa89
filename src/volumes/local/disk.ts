import fs from "node:fs";
import { errorCode } from "../../model/errors.js";
import { decodeName, nativePath } from "../../model/paths.js";
import type { Disk, OpenFile, Stat } from "../disk.js";
import { readAttributes, setAttribute } from "./attributes.js";
import { flush } from "./flush.js";
import { listNames, openToRead, readFully } from "./open.js";

const TYPES: Record<number, Stat["type"]> = {
  [fs.constants.S_IFREG]: "file",
  [fs.constants.S_IFDIR]: "folder",
  [fs.constants.S_IFLNK]: "symlink",
};

function toStat(stats: fs.BigIntStats): Stat {
  const mode = Number(stats.mode);
  const size = Number(stats.size);
  return {
    type: TYPES[mode & fs.constants.S_IFMT] ?? "special",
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

export const localDisk: Disk = {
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
  readLink: (path) => decodeName(fs.readlinkSync(nativePath(path), "buffer")),
  readAttributes,
  open: (path) => new LocalFile(openToRead(path)),
  create: (path, mode) => new LocalFile(fs.openSync(nativePath(path), "wx+", mode)),
  append(path, text) {
    const { O_WRONLY, O_APPEND, O_CREAT, O_NOFOLLOW } = fs.constants;
    const descriptor = fs.openSync(nativePath(path), O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW);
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
  rename: (from, to) => fs.renameSync(nativePath(from), nativePath(to)),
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
