import { errorCode } from "../model/errors.js";
import { parentOf } from "../model/paths.js";
import type { Disk, Stat } from "./disk.js";
import { traitsAt } from "./kinds.js";
import { removeIfEmpty } from "./tree.js";

// exFAT and shares have no hard links, and `protected_hardlinks` forbids them to another owner's file.
const NO_LINK = ["EPERM", "ENOTSUP", "ENOSYS", "EMLINK"];

/** Makes a hard link, or says that the volume will not. */
export function linkIfPossible(disk: Disk, from: string, to: string): boolean {
  try {
    disk.link(from, to);
    return true;
  } catch (error) {
    if (NO_LINK.includes(errorCode(error) ?? "")) return false;
    throw error;
  }
}

/**
 * Gives the entry `from` the name `to`, and fails with EEXIST if that is taken.
 * If it is `linked`, `from` is still there. Without hard links, the name is first claimed by an empty placeholder.
 * A failure can leave that at `to`, for `dropClaim`.
 */
export function publish(disk: Disk, from: string, to: string, type: Stat["type"]): "linked" | "renamed" {
  if (traitsAt(to).claimsWithFile) return renameOverFile(disk, from, to, type);
  if (type === "file" && linkIfPossible(disk, from, to)) return "linked";
  if (traitsAt(to).renameReplaces) {
    if (type === "folder") disk.makeFolder(to, 0);
    else disk.create(to, 0).close();
  }
  disk.rename(from, to);
  return "renamed";
}

/** A hard link is no better here: a file that is held can get a second name, and then lose neither. */
function renameOverFile(disk: Disk, from: string, to: string, type: Stat["type"]): "renamed" {
  disk.create(to, 0o666).close();
  try {
    disk.rename(from, to);
  } catch (error) {
    if (type === "file" || !["EPERM", "ENOTDIR", "EEXIST"].includes(errorCode(error) ?? "")) throw error;
    // Some shares let a folder replace nothing. There the rename is a claim by itself.
    dropClaim(disk, to);
    if (disk.stat(to)) throw Object.assign(new Error("the name is taken"), { code: "EEXIST" });
    disk.rename(from, to);
  }
  return "renamed";
}

/** The placeholder is empty and has no permissions, where the volume keeps any. */
function isClaim(disk: Disk, path: string, stat: Stat): boolean {
  if (traitsAt(path).claimsWithFile) return stat.type === "file" && stat.size === 0;
  const keepsNoModes = (): boolean =>
    (stat.mode & 0o111) !== 0 && stat.type === "file" && disk.stat(parentOf(path))?.mode === stat.mode;
  if (stat.type === "file") return stat.size === 0 && (stat.mode === 0 || keepsNoModes());
  if (stat.type !== "folder") return false;
  return (stat.mode & 0o777) === 0 || disk.list(path).length === 0;
}

/** Removes the placeholder that an unfinished `publish` left at `path`, if that is what lies there. */
export function dropClaim(disk: Disk, path: string): void {
  const stat = traitsAt(path).renameReplaces ? disk.stat(path) : undefined;
  if (!stat || !isClaim(disk, path, stat)) return;
  if (stat.type === "folder") removeIfEmpty(disk, path);
  else disk.unlink(path);
}

export interface NameOrder {
  from: string;
  to: string;
  type: Stat["type"];
  /** What `from` is: a temporary name that is not needed afterwards, a file to move, or one to link to. */
  of: "staged" | "moved" | "linked";
}

/** Like `publish`. Says whether `from` is still there. */
export function addName(disk: Disk, { from, to, type, of }: NameOrder): boolean {
  if (of === "linked") disk.link(from, to);
  else if (publish(disk, from, to, type) === "renamed") return false;
  if (of === "staged") disk.unlink(from);
  return of !== "staged";
}
