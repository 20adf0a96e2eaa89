import { release } from "node:os";
import { decodeName, innermostRoot, joinPath, nameOf, nativePath, parentOf } from "../../model/paths.js";
import { traitsAt } from "../kinds.js";
import type { Space } from "../volume.js";
import { existsSync, readFileSync, realpathSync, statfsSync, statSync } from "./fs.js";
import { mountAt, readMountTable } from "./mount-table.js";
import { SYSTEM } from "./system.js";
import { topOf } from "./windows/volumes.js";

const TYPES_BY_MAGIC = new Map([
  [0xef53, "ext4"],
  [0x58465342, "xfs"],
  [0x9123683e, "btrfs"],
  [0x01021994, "tmpfs"],
  [0x794c7630, "overlay"],
  [0x4d44, "fat"],
  [0x2011bab0, "exfat"],
  [0x65735546, "fuse"],
  [0xff534d42, "smb"],
  [0xfe534d42, "smb"],
]);

export function fileSystemOf(path: string): string {
  if (SYSTEM !== "linux") return mountAt(path)?.type ?? "other";
  return TYPES_BY_MAGIC.get(statfsSync(nativePath(path)).type >>> 0) ?? "other";
}

export function hasStableInodes(path: string): boolean {
  if (!traitsAt(path).isMounted) return false;
  const type = fileSystemOf(path);
  return SYSTEM === "windows" ? type === "ntfs" : !["fat", "exfat", "fuse", "smb", "webdav", "afpfs"].includes(type);
}

/** Whether one sync of the whole volume makes every file durable, and reports their errors, as it does since Linux 5.8. */
export function isJournalingVolume(path: string): boolean {
  const [major = 0, minor = 0] = release().split(".").map(Number);
  return ["ext4", "xfs", "btrfs"].includes(fileSystemOf(path)) && (major > 5 || (major === 5 && minor >= 8));
}

/** All mount points. */
export function listMounts(): Set<string> {
  return new Set(readMountTable().map(({ path }) => path));
}

/** `path`, or the nearest folder above it that exists. */
export function nearestExisting(path: string): string {
  return existsSync(nativePath(path)) || path === "/" ? path : nearestExisting(parentOf(path));
}

/** Resolves the symlinks in as much of a path as exists. */
export function realPath(path: string): string {
  if (!existsSync(nativePath(path)) && path !== "/") return joinPath(realPath(parentOf(path)), nameOf(path));
  if (path === "/") return path;
  try {
    return decodeName(realpathSync.native(nativePath(path), "buffer"));
  } catch (error) {
    // Some virtual drives of Windows cannot name a file's final path. Node's own way goes from link to link.
    if (SYSTEM !== "windows") throw error;
    return realpathSync(path);
  }
}

/** The mount point of the volume that holds `path`, or would hold it. */
export function mountOf(path: string): string {
  if (SYSTEM === "windows") return topOf(path);
  const listed = innermostRoot(
    [...listMounts()].map((mount) => ({ path: mount })),
    path,
  );
  if (listed) return listed.path;
  const deviceOf = (folder: string): number => statSync(nativePath(folder)).dev;
  let folder = nearestExisting(path);
  while (folder !== "/" && deviceOf(parentOf(folder)) === deviceOf(folder)) folder = parentOf(folder);
  return folder;
}

export function spaceAt(path: string): Space {
  const { bavail, blocks, bsize } = statfsSync(nativePath(nearestExisting(path)));
  // Some FUSE volumes report no size at all.
  return { free: blocks === 0 ? Infinity : bavail * bsize, total: blocks * bsize, blockSize: bsize };
}

/** Whether a device is a disk with a moving head. Virtual disks often say so wrongly, and never count. */
export function isSpinning(device: number): boolean {
  const major = Math.floor(device / 256) % 4096;
  const minor = (device % 256) + (Math.floor(device / 2 ** 20) % 2 ** 12) * 256;
  try {
    const folder = realpathSync(`/sys/dev/block/${major}:${minor}`);
    const disk = existsSync(`${folder}/partition`) ? parentOf(folder) : folder;
    return (
      !/\/virtio\d|\/(loop\d+|xvd\w+)$/.test(disk) && readFileSync(`${disk}/queue/rotational`, "utf8").trim() === "1"
    );
  } catch {
    return false;
  }
}
