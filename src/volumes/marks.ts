import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { describeError, errorCode, UserError } from "../model/errors.js";
import { MARK_FILE, TEMPORARY_PREFIXES } from "../model/operation.js";
import { joinPath, nativePath, printable } from "../model/paths.js";
import { decodeText } from "../model/text.js";
import { type Disk, flushAll, withFile } from "./disk.js";
import { dropClaim, publish } from "./publish.js";

/** The id in a target's `.refinery-id`, if it has one. */
export function readMark(root: string): string | undefined {
  const file = joinPath(root, MARK_FILE);
  try {
    const mark = decodeText(readFileSync(nativePath(file)))?.trim();
    return mark === "" ? undefined : mark;
  } catch (cause) {
    if (errorCode(cause) === "ENOENT" || errorCode(cause) === "ENOTDIR") return undefined;
    throw new UserError(
      `Cannot read ${printable(file)}: ${describeError(cause)}.`,
      "Check the disk and the permissions.",
      { cause },
    );
  }
}

export function missingMark(root: string, mark: string): UserError {
  return new UserError(
    `The target ${printable(root)} lacks its mark ${MARK_FILE}, so its disk may be unplugged or another one.`,
    `Mount the disk, or point the config at its new place. If only the mark was deleted, write ${mark} into that file again.`,
  );
}

/** Removes what an unfinished `ensureMark` left. */
export function dropUnfinishedMark(disk: Disk, root: string): void {
  const staged = stagedMark(root);
  if (!disk.stat(staged)) return;
  dropClaim(disk, joinPath(root, MARK_FILE));
  disk.unlink(staged);
}

function stagedMark(root: string): string {
  return joinPath(root, `${TEMPORARY_PREFIXES.staged}id`);
}

/** Gives the target's mark, and first writes one, whole or not at all, if it has none. */
export async function ensureMark(disk: Disk, root: string): Promise<string> {
  dropUnfinishedMark(disk, root);
  let mark = readMark(root);
  if (mark === undefined) {
    const [staged, file, fresh] = [stagedMark(root), joinPath(root, MARK_FILE), randomUUID()];
    withFile(disk.create(staged, 0o644), (opened) => opened.write(Buffer.from(`${fresh}\n`), 0));
    await flushAll(disk, [staged]);
    if (disk.stat(file)?.size === 0) disk.unlink(file);
    if (publish(disk, staged, file, "file") === "linked") disk.unlink(staged);
    mark = fresh;
  }
  await flushAll(disk, [root]);
  return mark;
}
