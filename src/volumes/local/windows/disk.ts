import { hash } from "node:crypto";
import { errorCode } from "../../../model/errors.js";
import { nameOf } from "../../../model/paths.js";
import { TEMPORARY_PREFIXES } from "../../../model/reserved-names.js";
import { fromWindows, isInner } from "../../../model/windows-paths.js";
import type { Disk, Stat } from "../../disk.js";
import { withPlaceholders } from "../placeholders.js";
import { HELD, HELD_OR_DENIED, type Retry } from "./retry.js";
import { isOnShare, recordNumber } from "./volumes.js";

const WRITABLE = 0o200;
/** A smaller file can lie in its record, and so have no blocks. */
const SMALLEST_PLACEHOLDER = 1024;

const failure = (code: string, message: string): Error => Object.assign(new Error(message), { code });

/** Some shares give all files one id, and they must not pass for one file. */
function withOwnId(path: string, stat: Stat | undefined): Stat | undefined {
  if (!stat || (stat.inode !== 0n && BigInt.asIntN(64, stat.inode) !== -1n)) return stat;
  return { ...stat, inode: BigInt(`0x${hash("sha256", path.toUpperCase()).slice(0, 16)}`) };
}

/** Makes the calls of Windows keep the promises of a `Disk`. */
export function windowsDisk(disk: Disk, retry: Retry, isHeld: (path: string) => boolean): Disk {
  /** Windows cannot be told not to follow a link as it opens a file. A junction counts as a link. */
  const refuseLink = (path: string): void => {
    if (disk.stat(path)?.type === "symlink") throw failure("ELOOP", "it is a link");
  };
  const own: Disk = {
    ...disk,
    stat: (path) => withOwnId(path, disk.stat(path)),
    scan(path) {
      const entry = disk.scan(path);
      if (!entry) return undefined;
      const id = Number.isSafeInteger(entry.inode) ? BigInt(entry.inode) : (disk.stat(path)?.inode ?? 0n);
      return { ...entry, inode: recordNumber(id) };
    },
    readLink(path) {
      const text = fromWindows(disk.readLink(path));
      return isInner(text) ? text : text.replaceAll("\\", "/");
    },
    open(path) {
      refuseLink(path);
      const file = retry(HELD, () => disk.open(path));
      return {
        stat: () => withOwnId(path, file.stat()) as Stat,
        read: (buffer, position) => file.read(buffer, position),
        write: (buffer, position) => file.write(buffer, position),
        truncate: (size) => file.truncate(size),
        close: () => file.close(),
      };
    },
    create(path, mode) {
      // Windows would follow a link that leads nowhere, and denies access where a folder has the name.
      if (disk.stat(path)) throw failure("EEXIST", "the name is taken");
      return disk.create(path, mode);
    },
    append(path, text) {
      refuseLink(path);
      retry(HELD, () => disk.append(path, text));
    },
    link(from, to) {
      try {
        retry(HELD, () => disk.link(from, to));
      } catch (error) {
        throw errorCode(error) === "EISDIR" ? failure("ENOTSUP", "the volume has no hard links") : error;
      }
    },
    rename(from, to) {
      // A program may allow its file to be removed, and what it wrote after that would be lost.
      const isRemoval = nameOf(to).startsWith(TEMPORARY_PREFIXES.aside) && disk.stat(from)?.type === "file";
      retry(HELD_OR_DENIED, () => {
        if (isRemoval && isHeld(from)) throw failure("EBUSY", "it is in use");
        disk.rename(from, to);
      });
    },
    unlink: (path) => retry(HELD_OR_DENIED, () => disk.unlink(path)),
    removeFolder(path) {
      // Explorer marks a folder as read-only to give it an icon. That forbids nothing but its removal.
      const stat = disk.stat(path);
      if (stat?.type === "folder" && (stat.mode & WRITABLE) === 0 && disk.list(path).length === 0)
        disk.setMode(path, stat.mode | WRITABLE);
      retry(HELD, () => disk.removeFolder(path));
    },
    setModified: (path, mtime) => retry(HELD, () => disk.setModified(path, mtime)),
  };
  // Some shares report no blocks for any file.
  return withPlaceholders(own, (path, size) => size >= SMALLEST_PLACEHOLDER && !isOnShare(path));
}
