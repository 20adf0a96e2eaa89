// A stand-in for the calls of Windows, as Microsoft's documents and libuv's source describe them.
import { parentOf } from "../../dist/model/paths.js";
import { windowsDisk } from "../../dist/volumes/local/windows/disk.js";
import { createRetry } from "../../dist/volumes/local/windows/retry.js";
import { intercepted, systemError } from "./disks.js";

export const WINDOWS_TRAITS = { claimsWithFile: true, syncsFolders: false };

const WRITABLE = 0o200;
/** A file is writable or not. The stand-in keeps the bits that Linux needs to reach it. */
const modeFor = (type, mode) => (type === "folder" ? 0o755 : mode & WRITABLE ? 0o644 : 0o444);

/**
 * Makes `disk` behave like Windows. `isHeld(path)` says which files another program has open,
 * and with `isShare` a folder cannot replace a file.
 */
export function windowsCalls(disk, { isHeld = () => false, isShare = false } = {}) {
  const calls = {
    ...disk,
    create: (path, mode) => disk.create(path, modeFor("file", mode)),
    makeFolder: (path) => disk.makeFolder(path, modeFor("folder")),
    setMode: (path, mode) => disk.setMode(path, modeFor(disk.stat(path)?.type, mode)),
    link(from, to) {
      try {
        disk.link(from, to);
      } catch (error) {
        throw error.code === "EPERM" ? systemError("EISDIR") : error;
      }
    },
    rename(from, to) {
      const [moved, replaced] = [disk.stat(from), disk.stat(to)];
      if (replaced && (replaced.type === "folder" || !(replaced.mode & WRITABLE))) throw systemError("EPERM");
      if (replaced && moved?.type === "folder") {
        if (isShare) throw systemError("EPERM");
        if (disk.stat(parentOf(to)).device !== moved.device) throw systemError("EXDEV");
        disk.unlink(to);
      }
      disk.rename(from, to);
    },
  };
  return intercepted(calls, ({ name, paths: [path] }, proceed) => {
    if (["open", "rename", "unlink"].includes(name) && isHeld(path)) throw systemError("EBUSY");
    return proceed();
  });
}

/** Refinery's disk for Windows, on the stand-in. It waits no time. */
export const onWindows = (disk, options) =>
  windowsDisk(
    windowsCalls(disk, options),
    createRetry(() => undefined),
    options?.isHeld ?? (() => false),
  );
