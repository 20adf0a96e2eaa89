import { isUtf8 } from "node:buffer";
import { textForSystem } from "./system-paths.js";

// Paths are strings everywhere. A byte that is not valid UTF-8 is held as the lone surrogate U+DC00 + byte,
// which JSON and worker messages carry unchanged, and which no valid name can contain.
const ESCAPE_BASE = 0xdc00;

/** Turns a name's bytes into a string from which `nativePath` gives the same bytes back. */
export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes.readUInt8(at);
    const character = bytes.subarray(at, at + (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const valid = isUtf8(character);
    text += valid ? character.toString() : String.fromCharCode(ESCAPE_BASE + lead);
    at += valid ? character.length : 1;
  }
  return text;
}

/** A path with the bytes that its names have on the disk. Every path passes through here on its way to a system call. */
export function nativePath(path: string): string | Buffer {
  if (path.isWellFormed()) return path;
  const pieces = Array.from(path, (character) =>
    character.isWellFormed() ? Buffer.from(character) : Buffer.of(character.charCodeAt(0) - ESCAPE_BASE),
  );
  return Buffer.concat(pieces);
}

/** The first name of a remote path, as plans and journals store it. */
const REMOTE_START = /^\/(rclone|sftp):/;

/** A remote path as a config names it. */
function asWritten(path: string): string {
  const [start = "", name = "", slash = ""] = /^\/\w+:([^/]*)(\/?)/.exec(path) ?? [];
  return name.endsWith(":")
    ? `${name}${slash || "/"}${path.slice(start.length)}`
    : `${name}:${path.slice(start.length)}`;
}

const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Makes users' text safe to print on one line: control characters and stray bytes become escapes. */
export function printable(text: string): string {
  return (REMOTE_START.test(text) ? asWritten(text) : textForSystem(text)).replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    const byte = code >= ESCAPE_BASE ? code - ESCAPE_BASE : code;
    const escape = byte <= 0xff ? `\\x${byte.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
    return SHORT_ESCAPES[character] ?? escape;
  });
}

// The functions below take clean paths, so they skip the normalizing that makes `node:path` slow.

export function joinPath(folder: string, rest: string): string {
  if (folder === "" || rest === "") return folder + rest;
  return folder === "/" ? `/${rest}` : `${folder}/${rest}`;
}

/** The folder that holds `path`; "" for a relative path with no folder. */
export function parentOf(path: string): string {
  const slash = path.lastIndexOf("/");
  return slash === 0 ? "/" : path.slice(0, Math.max(slash, 0));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** A name without its last extension. A leading dot starts no extension. */
export function stemOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot > 0 && dot < name.length - 1 ? name.slice(0, dot) : name;
}

/** The last extension in lower case, without its dot; "" if there is none. */
export function extensionOf(name: string): string {
  return name.slice(stemOf(name).length + 1).toLowerCase();
}

/** Whether `path` is `folder` or lies inside it. */
export function isWithin(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || folder === "/" || path[folder.length] === "/");
}

/** The part of `path` below `folder`, which must hold it. */
export function pathBelow(folder: string, path: string): string {
  return path.slice(folder === "/" ? 1 : folder.length + 1);
}

/** The deepest of `roots` that holds `path`. */
export function innermostRoot<Root extends { path: string }>(roots: readonly Root[], path: string): Root | undefined {
  let found: Root | undefined;
  for (const root of roots) {
    if (root.path.length > (found?.path.length ?? 0) && isWithin(path, root.path)) found = root;
  }
  return found;
}

const NOT_ASCII = /[^ -~]/;

/** The form in which text compares: without regard to letter case or Unicode form. */
export function foldText(text: string): string {
  return NOT_ASCII.test(text) ? text.toLowerCase().replaceAll("ς", "σ").normalize("NFC") : text.toLowerCase();
}

/** HFS+ leaves the characters in these ranges as they are given. */
const RESPELLED = /[^\u2000-\u2fff\uf900-\ufaff\u{2f800}-\u{2faff}]+/gu;

/** A name with each accent joined to its letter, as Windows and Linux usually have it. */
export function composeName(name: string): string {
  return NOT_ASCII.test(name) ? name.replace(RESPELLED, (part) => part.normalize("NFC")) : name;
}

/** Orders text the same way in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** An absolute path, and each folder above it but "/". */
export function withFoldersAbove(path: string): string[] {
  const paths: string[] = [];
  for (let at = path; at !== "/"; at = parentOf(at)) paths.push(at);
  return paths;
}
