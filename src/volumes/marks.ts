import { randomUUID } from "node:crypto";
import { describeError, errorCode, UserError } from "../model/errors.js";
import { joinPath, printable } from "../model/paths.js";
import { MARK_FILE, TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import { decodeText } from "../model/text.js";
import { type Disk, flushAll, syncExisting, withFile } from "./disk.js";
import { publish } from "./publish.js";
import { syncNames } from "./sync-names.js";
import type { Volume } from "./volume.js";

/** The id in a target's `.refinery-id`, if it has one. */
export function readMark(volume: Volume): string | undefined {
  try {
    const mark = decodeText(volume.readOwnFile(MARK_FILE))?.trim();
    return mark === "" ? undefined : mark;
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    if (errorCode(cause) === "ENOENT" || errorCode(cause) === "ENOTDIR") return undefined;
    throw new UserError(
      `Cannot read ${printable(joinPath(volume.root, MARK_FILE))}: ${describeError(cause)}.`,
      "Check the disk and the permissions.",
      { cause },
    );
  }
}

export function missingMark(volume: Volume, mark: string): UserError {
  // Writing over another target's mark would make two disks pass for one.
  const ifDeleted =
    readMark(volume) === undefined ? ` If only the mark was deleted, write ${mark} into that file again.` : "";
  return new UserError(
    `The target ${printable(volume.root)} lacks its mark ${MARK_FILE}, so its disk may be unplugged or another one.`,
    `Mount the disk, or point the config at its new place and plan again. If it is lost, take it out of the config.${ifDeleted}`,
  );
}

/** Removes what an unfinished `ensureMark` left. */
export async function dropUnfinishedMark(disk: Disk, root: string): Promise<void> {
  const staged = stagedMark(root);
  if (disk.stat(joinPath(root, MARK_FILE))?.size === 0) disk.unlink(joinPath(root, MARK_FILE));
  if (disk.stat(staged)) disk.unlink(staged);
  await syncExisting(disk, [root]);
}

function stagedMark(root: string): string {
  return joinPath(root, `${TEMPORARY_PREFIXES.staged}id`);
}

/** Gives the target's mark, and first writes one, whole or not at all, if it has none. */
export async function ensureMark(disk: Disk, volume: Volume): Promise<string> {
  const { root } = volume;
  await dropUnfinishedMark(disk, root);
  let mark = readMark(volume);
  if (mark === undefined) {
    const [staged, file, fresh] = [stagedMark(root), joinPath(root, MARK_FILE), randomUUID()];
    withFile(disk.create(staged, 0o644), (opened) => opened.write(Buffer.from(`${fresh}\n`), 0));
    await flushAll(disk, [staged]);
    if (publish(disk, staged, file, "file") === "linked") disk.unlink(staged);
    await syncNames(disk, [file]);
    mark = fresh;
  }
  return mark;
}

/** A mark that several configs use ends in blank lines. They do not change its id. */
export function isSharedMark(disk: Disk, volume: Volume): boolean {
  return (disk.stat(joinPath(volume.root, MARK_FILE))?.size ?? 0) > `${readMark(volume) ?? ""}\r\n`.length;
}

/** Notes in a mark that a second config uses it, so that an undo by the first does not remove it. */
export async function shareMark(disk: Disk, volume: Volume): Promise<void> {
  if (isSharedMark(disk, volume)) return;
  const file = joinPath(volume.root, MARK_FILE);
  try {
    disk.append(file, "\n\n\n");
  } catch (error) {
    // Another user's mark must not keep this one out of a folder that both may write to.
    if (errorCode(error) !== "EACCES" && errorCode(error) !== "EPERM") throw error;
  }
  await flushAll(disk, [file]);
}
