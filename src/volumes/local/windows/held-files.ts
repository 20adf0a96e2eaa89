// On Windows a program that has a file open can keep all others from it.
import { errorCode } from "../../../model/errors.js";
import { nativePath } from "../../../model/paths.js";
import { closeSync, constants, openSync } from "../fs.js";

/** libuv's flags for opening, which Node hands on but has no names for. */
export const SHARE_WITH_NONE = 0x10000000;
export const DELETE_ON_CLOSE = 0x40;

/** Whether any process has the file open, for reading or writing. */
export function isHeld(path: string): boolean {
  try {
    closeSync(openSync(nativePath(path), constants.O_RDONLY | SHARE_WITH_NONE));
    return false;
  } catch (error) {
    return errorCode(error) === "EBUSY";
  }
}
