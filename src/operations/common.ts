import { type Fingerprint, isSameTime, type Remembered, ROLES } from "../model/catalog.js";
import {
  type Check,
  type Fitting,
  hasShape,
  isCount,
  isFlag,
  isNumber,
  isPlainPath,
  isText,
  listOf,
  oneOf,
  optional,
} from "../model/shape.js";
import { isTags, isWritten } from "../model/tags.js";
import type { DoneOperation, Reversal, SpaceUse } from "./kind.js";

// The keys and the answers that several kinds share.

const texts = optional(listOf(isText));

const isPieceOfName = (text: unknown): text is string => isText(text) && !/[/\0]/.test(text);
const isWayToFolder = (text: unknown): text is string =>
  isText(text) && (text === ".." || isPlainPath(`/${text.replace(/^\.\.\//, "")}`));
const isHead = hasShape({
  folder: optional(isWayToFolder),
  prefix: optional(isPieceOfName),
  swap: optional(listOf(isPieceOfName)),
  name: optional(isPieceOfName),
});

/** Only the keys that can reach a path or a layout are checked. */
export const isRemembered = hasShape({
  origins: listOf(hasShape({ source: isText, path: isText, size: isCount, mtime: isNumber, root: optional(isText) })),
  wanted: optional(isText),
  role: oneOf(undefined, ...ROLES),
  pinned: oneOf(undefined, true),
  companion: optional(hasShape({ of: isText, tail: isPieceOfName, head: optional(isHead) })),
  carried: optional(hasShape({ albums: texts, people: texts, description: optional(isText), stem: optional(isText) })),
  written: optional(isWritten),
}) as Check<Remembered>;

const isSet = (value: unknown): value is [id: number, size: number] =>
  Array.isArray(value) && value.length === 2 && value.every(isCount);

export const COMMON_KEYS = {
  reason: isText,
  /** The heading under which a plan shows it: a rule's name, "duplicates" and the like. */
  group: optional(isText),
  /** The catalog record of the managed file that it acts on. */
  id: optional(isCount),
  /** Operations of one set run whole or not at all: the set's number, and how many it has. */
  set: optional(isSet),
  /** What the catalog remembers once it is done. */
  record: optional(isRemembered),
};

/** The file `from`, and what must still be true of it. One that an earlier line places is known by its size alone. */
export const SOURCE_KEYS = {
  from: isPlainPath,
  type: oneOf(undefined, "symlink", "folder"),
  size: isCount,
  mtime: optional(isNumber),
  tree: optional(isText),
  /** An earlier line writes tags into it, so not even its size is known. */
  resized: optional(isFlag),
};

export const TRANSFER_KEYS = { ...COMMON_KEYS, ...SOURCE_KEYS, to: isPlainPath };

/** Paths inside a unit that its copy leaves out. */
export const OMIT_KEY = { omit: texts };

/** The modification time that the placed file gets. */
export const MODIFIED_KEY = { modified: optional(isNumber) };

/** The bytes that the copy of a unit or a sparse file takes, which are not its size. */
export const ROOM_KEY = { room: optional(isCount) };

/** For a file that comes from the trash, or goes back there: what the manifest says of it. */
export const LISTED_KEY = {
  listed: optional(
    hasShape({
      from: isText,
      reason: isText,
      keeper: optional(isText),
      sha256: optional(isText),
      similar: oneOf(undefined, true),
    }),
  ),
};

/** An edit that is made in the staged copy, and what the record says of it. */
export const isTagsOfLine = hasShape({
  drop: isTags,
  put: isTags,
  written: isWritten,
  /** The record of the sidecar that the file gets if it cannot take the tags. */
  fallback: optional(isRemembered),
});
export type TagsOfLine = NonNullable<Fitting<typeof TAGS_KEY>["tags"]>;
export const TAGS_KEY = { tags: optional(isTagsOfLine) };

export type LineOf<Name extends string, Keys> = { op: Name } & Fitting<Keys>;

export function isAsPlanned(line: Fitting<typeof SOURCE_KEYS>, found: Fingerprint, asFound: boolean): boolean {
  if (line.type !== found.type) return false;
  if (asFound || line.resized) return true;
  // Until a unit has been measured, only its type is known.
  if (found.type === "folder") return found.tree === undefined || line.tree === undefined || line.tree === found.tree;
  return line.size === found.size && (line.mtime === undefined || isSameTime(line.mtime, found.mtime));
}

export const isRegularFile = (_line: unknown, found: Fingerprint): boolean => found.type === undefined;
export const noKeeper = (): undefined => undefined;
export const noOtherPaths = (): void => undefined;
export const noSpace = (): SpaceUse => ({});

/** Takes back a copy or a hard link, as long as its original has the same bytes. */
export function removeCopy({ change, type, size }: DoneOperation<{ from: string; to: string }>): Reversal {
  return { change: { op: "remove", from: change.to, type, size, twin: change.from }, ifMissing: "forget" };
}

/** Takes back a file that was written from the plan's own text, as long as it has the same bytes. */
export function removeWritten({ change, type, size, sha256 }: DoneOperation<{ to: string }>): Reversal {
  return { change: { op: "remove", from: change.to, type, size, sha256 }, ifMissing: "forget" };
}

/** Takes back a file that was made from `from`, as long as that is as it was and it can so be made again. */
export function removeRemakable(done: DoneOperation<{ from: string; to: string }>): Reversal {
  const { change, type, size, sha256, was } = done;
  const archive = { path: change.from, size: was?.size ?? -1, mtime: was?.mtime ?? 0 };
  return { change: { op: "remove", from: change.to, type, size, sha256, archive }, ifMissing: "forget" };
}
