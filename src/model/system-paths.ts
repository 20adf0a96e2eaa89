// The edges at which a path changes between the inner form and the system's own. Only on Windows do the two differ.
import { homedir } from "node:os";
import { posix } from "node:path";
import { fromWindows, isInner, mapTexts, resolveOnWindows, textForWindows, toWindows } from "./windows-paths.js";

export const IS_WINDOWS = process.platform === "win32";

/** Past this, programs on Windows need a path in its long form. The limit is 260, and they add names of their own. */
const SHORT_ENOUGH = 200;

/** The inner form of an absolute path that the system, a package or a program gave. */
export function innerPath(path: string): string {
  return IS_WINDOWS ? fromWindows(path) : path;
}

/** A path for a package or a program that opens the file itself. */
export function systemPath(path: string): string {
  if (!IS_WINDOWS) return path;
  const written = toWindows(path);
  return written.length > SHORT_ENOUGH && isInner(path) ? `\\\\?\\${written.replace(/^\\\\/, "UNC\\")}` : written;
}

/** Whether no folder holds this one: it is "/", or on Windows a drive or a share. */
export function isTop(folder: string): boolean {
  return folder === "/" || (IS_WINDOWS && isInner(folder) && !folder.includes("/", 1));
}

export const workingFolder = (): string => innerPath(process.cwd());

/** Makes a path absolute that was typed, or written in a config. A relative one starts from `folder`. */
export function resolvePath(typed: string, folder?: string): string {
  if (!IS_WINDOWS) return folder === undefined ? posix.resolve(typed) : posix.resolve(folder, typed);
  if (/^\/(rclone|sftp):/.test(typed)) return typed;
  // The shells of Windows hand on a ~ as it is.
  return resolveOnWindows(typed.replace(/^~(?=[\\/]|$)/, homedir), folder ?? workingFolder());
}

/** Typed text with "/" between its names, for a glob or a path below a root. */
export function withSlashes(typed: string): string {
  if (!IS_WINDOWS || isInner(typed)) return typed;
  const inner = fromWindows(typed.replaceAll("/", "\\"));
  return isInner(inner) ? inner : typed.replaceAll("\\", "/");
}

/** A relative path as the system writes it. */
export function withOwnSlashes(path: string): string {
  return IS_WINDOWS ? path.replaceAll("/", "\\") : path;
}

/** A path as a config holds it. "C:/Photos" needs no care with YAML's quotes, as backslashes do. */
export function pathForConfig(path: string): string {
  return IS_WINDOWS ? toWindows(path).replaceAll("\\", "/") : path;
}

/** The way from a folder to a path. On Windows none leads to another drive, so that path stays absolute. */
export function relativePath(folder: string, path: string): string {
  return IS_WINDOWS && folder.split("/", 2)[1] !== path.split("/", 2)[1] ? path : posix.relative(folder, path);
}

/** A text with each absolute path in it as the system writes it. */
export function textForSystem(text: string): string {
  return IS_WINDOWS ? textForWindows(text) : text;
}

/** Data for another program, with each absolute path in it as the system writes it. */
export function dataForSystem<Value>(value: Value): Value {
  return IS_WINDOWS ? mapTexts(value, (text) => (isInner(text) ? toWindows(text) : textForWindows(text))) : value;
}

/** Takes back `dataForSystem`. */
export function dataFromSystem<Value>(value: Value): Value {
  if (!IS_WINDOWS) return value;
  return mapTexts(value, (text) => {
    // A backslash must not hide a ".." from the checks of a plan, whichever form its path was given in.
    const path = withSlashes(toWindows(text));
    return isInner(path) && /[\\/]/.test(text) ? path : text;
  });
}
