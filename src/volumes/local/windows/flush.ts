import { setTimeout as sleep } from "node:timers/promises";
import { errorCode } from "../../../model/errors.js";
import { nativePath } from "../../../model/paths.js";
import fs, { type FileHandle } from "../fs.js";
import { PAUSES_MS } from "./retry.js";

const WRITABLE = 0o200;
/** How a volume says that it cannot flush a folder, or that this user may not. */
const REFUSALS = ["EPERM", "EACCES", "EBUSY", "EISDIR", "EINVAL", "ENOTSUP", "EBADF"];

async function openToWrite(path: string | Buffer): Promise<FileHandle> {
  for (const pause of PAUSES_MS) {
    try {
      return await fs.promises.open(path, "r+");
    } catch (error) {
      if (errorCode(error) !== "EBUSY") throw error;
      await sleep(pause);
    }
  }
  return fs.promises.open(path, "r+");
}

/** Windows flushes only what is open for writing. A handle keeps that right once the file is read-only again. */
export async function syncOnWindows(inner: string): Promise<void> {
  const path = nativePath(inner);
  const stats = await fs.promises.lstat(path);
  const isReadOnly = stats.isFile() && (stats.mode & WRITABLE) === 0;
  let handle: FileHandle | undefined;
  try {
    if (isReadOnly) await fs.promises.chmod(path, stats.mode | WRITABLE);
    try {
      handle = await (stats.isFile() ? openToWrite(path) : fs.promises.open(path, "r+"));
    } finally {
      if (isReadOnly) await fs.promises.chmod(path, stats.mode);
    }
    await handle.sync();
  } catch (error) {
    if (stats.isFile() || !REFUSALS.includes(errorCode(error) ?? "")) throw error;
  } finally {
    await handle?.close();
  }
}
