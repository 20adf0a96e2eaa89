// Virus scanners and indexers hold each new file for a moment, and calls on it fail meanwhile.
import { errorCode } from "../../../model/errors.js";

export const HELD = ["EBUSY"];
/** For a folder with an open file in it, or a name whose file is open, Windows says only that access is denied. */
export const HELD_OR_DENIED = ["EBUSY", "EPERM"];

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
