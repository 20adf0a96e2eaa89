import { errorCode } from "../../model/errors.js";
import { decodeName, nativePath } from "../../model/paths.js";
import { constants, openSync, readdirSync, readSync } from "./fs.js";
import { SYSTEM } from "./system.js";

// Without O_NONBLOCK, a file that has become a FIFO would hang the call.
const READ = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
const KEEP_ATIME = SYSTEM === "linux" ? constants.O_NOATIME : 0;

/** Opens a file for reading, without changing its access time where the system allows that. */
export function openToRead(path: string): number {
  try {
    return openSync(nativePath(path), READ | KEEP_ATIME);
  } catch (error) {
    if (errorCode(error) !== "EPERM") throw error;
    return openSync(nativePath(path), READ);
  }
}

/** Reads until `length` bytes are in `buffer` from `offset` on, or the file ends. Gives their number. */
export function readFully(
  descriptor: number,
  buffer: Buffer,
  offset: number,
  length: number,
  position: number,
): number {
  let filled = 0;
  while (filled < length) {
    const count = readSync(descriptor, buffer, offset + filled, length - filled, position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** The names in a folder, in order, whatever bytes they are made of. */
export function listNames(folder: string): string[] {
  const path = nativePath(folder);
  const names = readdirSync(path);
  const isLossy = names.some((name) => name.includes("\uFFFD"));
  return (isLossy ? readdirSync(path, "buffer").map(decodeName) : names).sort();
}
