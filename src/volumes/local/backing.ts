import { nameOf, parentOf } from "../../model/paths.js";
import { existsSync, readdirSync, realpathSync } from "./fs.js";
import type { Mount } from "./mount-table.js";
import { SYSTEM } from "./system.js";

const IN_MEMORY = ["tmpfs", "ramfs"];
/** These keep their own files, though their mount names no device. */
const POOLED = ["zfs", "bcachefs", "ntfs"];

/** Whether a volume keeps its files itself. A share, an overlay or a FUSE program may show those of another volume. */
export function holdsOwnFiles({ type, source }: Mount): boolean {
  if (IN_MEMORY.includes(type) || POOLED.includes(type)) return true;
  return source.startsWith("/dev/") && type !== "fuse" && !type.startsWith("fuse.");
}

/** Whether a volume may join the folders of several others, so that its size says nothing of theirs. */
export function mayBeUnion({ type }: Mount): boolean {
  return type === "overlay" || type === "fuse" || type.startsWith("fuse.");
}

/** Follows partitions, RAID, LVM and encryption down to whole drives. `folder` is a block device's, in /sys. */
function drivesBelow(folder: string): string[] {
  const device = realpathSync(folder);
  if (existsSync(`${device}/partition`)) return drivesBelow(parentOf(device));
  const parts = existsSync(`${device}/slaves`) ? readdirSync(`${device}/slaves`) : [];
  return parts.length === 0 ? [nameOf(device)] : parts.flatMap((name) => drivesBelow(`${device}/slaves/${name}`));
}

/** Names for what a volume is stored on. Wiping a drive takes each volume that shares a name with it. */
export function drivesOf({ device, type, source }: Mount): string[] {
  if (type === "zfs") return [`zfs ${source.split("/")[0] ?? ""}`];
  // macOS names the volumes of a drive, or of an APFS container, as disk4s1 and disk4s2.
  if (SYSTEM !== "linux") return [/^\/dev\/disk\d+/.exec(source)?.[0] ?? device];
  const isDevice = source.startsWith("/dev/") && existsSync(source);
  const folder = isDevice ? `/sys/class/block/${nameOf(realpathSync(source))}` : `/sys/dev/block/${device}`;
  return [device, ...(existsSync(folder) ? drivesBelow(folder) : [])];
}
