// Inside Refinery every absolute path starts with "/" and has "/" between its names, on Windows too.
// There the first name is the drive or the share:
//   C:\Users\ann -> /C:/Users/ann      \\nas\photos\2020 -> /\\nas\photos/2020
import { win32 } from "node:path";

const INNER = /^\/(?:[A-Z]:|\\\\[^/\\]+\\[^/\\]+)(?:\/|$)/;
const ABSOLUTE = /^(?:([a-z]:)|\\\\([^\\]+\\[^\\]+))(?:\\|$)/i;
const LONG_SHARE = /^\\\\\?\\UNC\\/i;
const LONG_DRIVE = /^\\\\[?.]\\(?=[a-z]:)/i;
/** A path in a sentence reaches to a character that no name can have, or to the next path. */
const IN_TEXT = /(?<![^\s"'`(])\/(?:[A-Z]:|\\\\)(?:(?!\s\/(?:[A-Z]:|\\\\))[^"`<>|:\n])*/g;

const inShortForm = (path: string): string => path.replace(LONG_SHARE, "\\\\").replace(LONG_DRIVE, "");

export const isInner = (path: string): boolean => INNER.test(path);

/** A path as Windows writes it. One that is not in the inner form stays as it is. */
export function toWindows(path: string): string {
  if (!isInner(path)) return path;
  const written = path.slice(1).replaceAll("/", "\\");
  return path.includes("/", 1) ? written : `${written}\\`;
}

/** The inner form of an absolute path that Windows gave. Any other stays as it is. */
export function fromWindows(given: string): string {
  const path = inShortForm(given);
  const [start, drive, share = ""] = ABSOLUTE.exec(path) ?? [];
  if (start === undefined) return given;
  // Windows can be asked how a folder is spelled, but not a server or a share.
  const first = drive?.toUpperCase() ?? `\\\\${share.toLowerCase()}`;
  const rest = path.slice(start.length).replaceAll("\\", "/").replace(/\/$/, "");
  return rest === "" ? `/${first}` : `/${first}/${rest}`;
}

/** The inner form of a path as people type it, with either slash. A relative one starts from `folder`. */
export function resolveOnWindows(typed: string, folder: string): string {
  // In "D:\My Photos\" the last backslash makes the quote a part of the argument.
  const path = toWindows(typed.replace(/"$/, "")).replaceAll("/", "\\");
  return fromWindows(win32.resolve(toWindows(folder), inShortForm(path)));
}

/** A sentence with each path in it as Windows writes it. */
export function textForWindows(text: string): string {
  return text.replace(IN_TEXT, (path) =>
    path
      .slice(1)
      .replace(/^[A-Z]:(?!\/)/, "$&/")
      .replaceAll("/", "\\"),
  );
}

/** What stands under these keys is the user's own text, however much it looks like a path. */
const NO_PATHS = ["carried", "text", "facts"];

/** A copy of plain data, with `change` applied to each string that can hold a path. */
export function mapTexts<Value>(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value) as Value;
  if (Array.isArray(value)) return value.map((each: unknown) => mapTexts(each, change)) as Value;
  if (typeof value !== "object" || value === null || "toJSON" in value) return value;
  const entries = Object.entries(value as Record<string, unknown>);
  return Object.fromEntries(
    entries.map(([key, each]) => [key, NO_PATHS.includes(key) ? each : mapTexts(each, change)]),
  ) as Value;
}
