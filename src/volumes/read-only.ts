// Only root can change what is in a read-only folder, or move that folder. Its owner must first make it writable.
import type { Metadata } from "../model/metadata.js";
import type { Disk } from "./disk.js";

const OWNER_WRITES = 0o200;
const PERMISSIONS = 0o777;

type Access = Pick<Metadata, "mode" | "uid">;

/** Whether a folder needs `makeWritable` before this user can change it. */
export function isOwnReadOnly({ mode, uid }: Access): boolean {
  return (mode & OWNER_WRITES) === 0 && uid !== 0 && uid === process.geteuid?.();
}

function hasMode(disk: Disk, path: string, mode: number): boolean {
  const stat = disk.stat(path);
  return stat?.type === "folder" && (stat.mode & PERMISSIONS) === (mode & PERMISSIONS);
}

/** Lets the owner write to a folder that is still as it `was`. The journal must know that mode first. */
export function makeWritable(disk: Disk, path: string, was: Access): void {
  try {
    if (hasMode(disk, path, was.mode)) disk.setMode(path, was.mode | OWNER_WRITES);
  } catch {
    // The step that needs it then fails, and reports why.
  }
}

/** Takes back `makeWritable`, if that is what the folder shows. The caller syncs it. */
export function makeReadOnly(disk: Disk, path: string, was: Access): void {
  if (hasMode(disk, path, was.mode | OWNER_WRITES)) disk.setMode(path, was.mode);
}
