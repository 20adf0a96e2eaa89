import type { ArchivedEntry } from "../model/archived-entry.js";
import { SIDECAR_ENDING } from "../model/tags.js";
import type { TagsOfLine } from "./common.js";
import type { Keeper, Proof, SpaceUse, Staging } from "./kind.js";
import { type Change, kindOf, type Operation } from "./operation.js";
import type { RootlessRecord } from "./whole-record.js";

// What an operation does, as far as that follows from its line and from the answers of its kind.

type AnyLine = Operation | Change;

export function sourceOf(line: { op: string; from?: string }): string | undefined {
  return line.from;
}

export function destinationOf(line: { op: string; to?: string }): string | undefined {
  return line.to;
}

export function sizeOf(line: { op: string; size?: number; text?: string }): number {
  return line.size ?? Buffer.byteLength(line.text ?? "");
}

export function stagingOf(line: AnyLine): Staging | undefined {
  return kindOf(line).staging?.(line);
}

export function spaceUseOf(line: AnyLine): SpaceUse {
  return kindOf(line).space(line);
}

export function keeperOf(line: AnyLine): Keeper | undefined {
  return kindOf(line).keeper(line);
}

/** Its keeper, if that has the same bytes. */
export function exactKeeperOf(line: AnyLine): string | undefined {
  const keeper = keeperOf(line);
  return keeper?.similar === undefined ? keeper?.path : undefined;
}

/** Only an operation that removes a file without giving it a new name has one. */
export function proofOf(line: AnyLine): Proof | undefined {
  return kindOf(line).proof?.(line);
}

/** Whether the name `from` is gone afterwards. */
export function removesSource(line: AnyLine): boolean {
  return kindOf(line).source === "removed";
}

/** Whether `from` must lie in a root that Refinery may change. */
export function changesSource(line: AnyLine): boolean {
  const { source } = kindOf(line);
  return source === "removed" || source === "changed";
}

export function goesToTrash(line: AnyLine): boolean {
  const staging = stagingOf(line);
  return staging?.by === "rename" && staging.toTrash;
}

export function comesFromTrash(line: AnyLine): boolean {
  const staging = stagingOf(line);
  return staging?.by === "rename" && staging.fromTrash === true;
}

/** Whether it takes a file to the trash only so that the next line can write it anew. */
export function isBackup(line: AnyLine): boolean {
  const staging = stagingOf(line);
  return staging?.by === "rename" && staging.isBackup === true;
}

export function comesFromBackup(line: AnyLine): boolean {
  const staging = stagingOf(line);
  return staging?.by === "copy" && staging.fromBackup === true;
}

/** The tags that it writes into its staged copy. */
export function tagsWrittenBy(line: AnyLine): TagsOfLine | undefined {
  return "tags" in line ? line.tags : undefined;
}

/** Refinery edits a sidecar by itself. */
export function needsExiftool(line: AnyLine): boolean {
  return tagsWrittenBy(line) !== undefined && !destinationOf(line)?.toLowerCase().endsWith(SIDECAR_ENDING);
}

/** Whether it makes a user's own symlink, and asks no more of `from` than that it exists. */
export function onlyLeadsToSource(line: AnyLine): boolean {
  const staging = stagingOf(line);
  return staging?.by === "symlink" && staging.isUsersOwn === true;
}

/** The text of the symlink that it makes, if it makes one. */
export function symlinkMadeBy(line: AnyLine): string | undefined {
  const staging = stagingOf(line);
  return staging?.by === "symlink" ? staging.link : undefined;
}

/** The entry that it takes out of the archive `from`, if it does. */
export function entryExtractedBy(line: AnyLine): ArchivedEntry | undefined {
  const staging = stagingOf(line);
  return staging?.by === "extraction" ? staging.entry : undefined;
}

/** Whether `to` holds the content of `from` afterwards, or leads to it. */
export function transfersContent(line: AnyLine): boolean {
  const by = stagingOf(line)?.by;
  return by !== undefined && by !== "extraction" && by !== "text" && !onlyLeadsToSource(line);
}

/** Whether it writes its file's bytes anew, and so needs room for them. */
export function takesSpace(line: AnyLine): boolean {
  return spaceUseOf(line).taken !== undefined;
}

/** The bytes that count in totals. A symlink's `size` is that of the file which it points to. */
export function weightOf(line: AnyLine): number {
  return symlinkMadeBy(line) === undefined ? sizeOf(line) : 0;
}

/** The record that it puts into the catalog as it is, without a look at its file. */
export function wholeRecordOf(change: Operation | Change): RootlessRecord | undefined {
  return "whole" in change ? change.whole : undefined;
}
