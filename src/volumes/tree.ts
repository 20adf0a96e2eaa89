import { createHash } from "node:crypto";
import type { Fingerprint } from "../model/catalog.js";
import { errorCode } from "../model/errors.js";
import { joinPath } from "../model/paths.js";
import { hashFile, hasSameBytes } from "./content.js";
import { type Disk, isSameInode, type Stat } from "./disk.js";

export interface TreeEntry {
  /** Below the top, which itself is "". */
  path: string;
  stat: Stat;
  link?: string;
}

export function missingError(): Error {
  return Object.assign(new Error("it does not exist"), { code: "ENOENT" });
}

/** Lists an entry and, if it is a folder, all that is in it, hidden or not, parents first. */
export function listTree(disk: Disk, top: string, omit: readonly string[] = []): TreeEntry[] {
  const entries: TreeEntry[] = [];
  const waiting = [""];
  const omitted = new Set(omit);
  for (let path = waiting.pop(); path !== undefined; path = waiting.pop()) {
    const whole = joinPath(top, path);
    const stat = disk.stat(whole);
    if (!stat) throw missingError();
    entries.push({ path, stat, link: stat.type === "symlink" ? disk.readLink(whole) : undefined });
    if (stat.type !== "folder") continue;
    for (const name of disk.list(whole).reverse()) {
      const below = joinPath(path, name);
      if (!omitted.has(below)) waiting.push(below);
    }
  }
  return entries;
}

/** For a folder, the size is that of all its files, and the time that of the newest. */
export function fingerprintTree(entries: readonly TreeEntry[]): Fingerprint {
  const top = entries[0]?.stat;
  if (!top) throw missingError();
  if (top.type !== "folder") return fingerprintStat(top);
  const hash = createHash("sha256");
  let size = 0;
  let newest = -Infinity;
  for (const { path, stat, link } of entries) {
    const isFile = stat.type === "file";
    hash.update(JSON.stringify(isFile ? [path, stat.size, stat.mtime] : [path, link ?? null, stat.type]));
    if (!isFile) continue;
    size += stat.size;
    newest = Math.max(newest, stat.mtime);
  }
  return {
    type: "folder",
    size,
    mtime: newest === -Infinity ? top.mtime : newest,
    tree: hash.digest("hex").slice(0, 32),
  };
}

export function fingerprintStat({ type, size, mtime }: Stat): Fingerprint {
  return type === "symlink" || type === "folder" ? { type, size, mtime } : { size, mtime };
}

/** A file's SHA-256, or for a folder one of the names and the content of all in it. */
export function digestTree(
  entries: readonly TreeEntry[],
  digestFile: (entry: TreeEntry) => string,
): string | undefined {
  const [top] = entries;
  if (top?.stat.type !== "folder") return top?.stat.type === "file" ? digestFile(top) : undefined;
  const hash = createHash("sha256");
  for (const entry of entries) {
    if (entry.stat.type === "special") continue;
    hash.update(
      JSON.stringify([
        entry.path,
        entry.stat.type,
        entry.stat.type === "file" ? digestFile(entry) : (entry.link ?? ""),
      ]),
    );
  }
  return hash.digest("hex");
}

export function hashTree(disk: Disk, top: string, entries = listTree(disk, top)): string | undefined {
  return digestTree(entries, ({ path }) => hashFile(disk, joinPath(top, path)));
}

/** Whether each of `entries`, which lie at `part`, has a file with the same bytes under the same name at `whole`. */
export function covers(
  disk: Disk,
  whole: string,
  part: string,
  entries = listTree(disk, part),
  holds = hasSameBytes,
): boolean {
  return entries.every(({ path, stat, link }) => {
    const twinPath = joinPath(whole, path);
    const twin = disk.stat(twinPath);
    if (twin?.type !== stat.type || stat.type === "special") return false;
    if (stat.type === "symlink") return disk.readLink(twinPath) === link;
    // An id alone is no proof: on Windows a disk and its clone have the same ones.
    const isLinked = isSameInode(twin, stat) && twin.size === stat.size && twin.mtime === stat.mtime;
    return stat.type === "folder" || isLinked || holds(disk, twinPath, joinPath(part, path));
  });
}

/** Whether the folders' permissions let this user empty them. An owner can always change them to allow it. */
export function mayRemoveEntries(entries: readonly TreeEntry[]): boolean {
  const user = process.geteuid?.() ?? 0;
  return entries.every(({ stat: { type, uid, gid, mode } }) => {
    if (type !== "folder" || user === 0 || uid === user) return true;
    const bits = process.getgroups?.().includes(gid) ? mode >> 3 : mode;
    return (bits & 0o3) === 0o3;
  });
}

/** Removes just these entries. A folder that has gained another stays, and the call fails. */
export function removeEntries(disk: Disk, top: string, entries: readonly TreeEntry[]): void {
  for (const { path, stat } of entries) {
    if (stat.type === "folder" && (stat.mode & 0o300) !== 0o300) disk.setMode(joinPath(top, path), stat.mode | 0o300);
  }
  for (const { path, stat } of entries.toReversed()) {
    if (stat.type === "folder") disk.removeFolder(joinPath(top, path));
    else disk.unlink(joinPath(top, path));
  }
}

const STAYS = ["ENOTEMPTY", "EEXIST", "ENOTDIR", "EBUSY"];

/** Removes a folder if it is empty, and says whether it is gone. */
export function removeIfEmpty(disk: Disk, folder: string): boolean {
  try {
    disk.removeFolder(folder);
    return true;
  } catch (error) {
    const code = errorCode(error) ?? "";
    if (code === "ENOENT" || STAYS.includes(code)) return code === "ENOENT";
    // The system checks the permission before it looks inside.
    if (disk.list(folder).length > 0) return false;
    throw error;
  }
}
