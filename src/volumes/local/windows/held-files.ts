// On Windows a program that has a file open can keep all others from it. Virus scanners and indexers do so for moments.
import { errorCode } from "../../../model/errors.js";
import { nativePath } from "../../../model/paths.js";
import { closeSync, constants, openSync } from "../fs.js";

/** libuv's flags for opening, which Node hands on but has no names for. */
export const SHARE_WITH_NONE = 0x10000000;
export const DELETE_ON_CLOSE = 0x40;

export const PAUSES_MS = [5, 20, 50, 100, 200, 400, 800];
/** After a wait in vain, there is likely a program that holds many files, and waiting for each would take hours. */
const SHORT_PAUSES_MS = PAUSES_MS.slice(0, 2);
const HURRY_MS = 10_000;

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export type Retry = <Result>(codes: readonly string[], call: () => Result) => Result;

/** Gives a function that makes a call again for a moment, while it fails with one of `codes`. */
export function createRetry(pause = sleep): Retry {
  let hurriesUntil = 0;
  return (codes, call) => {
    for (let tries = 0; ; tries++) {
      try {
        return call();
      } catch (error) {
        if (!codes.includes(errorCode(error) ?? "")) throw error;
        const milliseconds = (Date.now() < hurriesUntil ? SHORT_PAUSES_MS : PAUSES_MS)[tries];
        if (milliseconds !== undefined) pause(milliseconds);
        else {
          if (tries === PAUSES_MS.length) hurriesUntil = Date.now() + HURRY_MS;
          throw error;
        }
      }
    }
  };
}

/** Whether any process has the file open, for reading or writing. */
export function isHeld(path: string): boolean {
  try {
    closeSync(openSync(nativePath(path), constants.O_RDONLY | SHARE_WITH_NONE));
    return false;
  } catch (error) {
    return errorCode(error) === "EBUSY";
  }
}
