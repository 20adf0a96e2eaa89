import { obtain } from "../../../model/collections.js";
import { statSync } from "../fs.js";
import type { Mount } from "../mount-table.js";

/** The record of every NTFS volume's top folder. */
const TOP_OF_NTFS = 5;

/** An NTFS id has 64 bits, which a number cannot hold. The lower 48 are the file's record, and no other file has that. */
export const recordNumber = (id: bigint): number => Number(BigInt.asUintN(48, id));

/** The drive or share that holds a path. */
export const topOf = (path: string): string => path.split("/", 2).join("/");

export const isOnShare = (path: string): boolean => path.startsWith("/\\\\");

/** Callers tell mounts apart by their identity. */
const known = new Map<string, Mount>();

/** The volume that holds `path`, if it is there. Node does not tell its type, but NTFS can be known by its top folder. */
export function volumeAt(path: string): Mount | undefined {
  const top = topOf(path);
  try {
    const { dev, ino } = statSync(top, { bigint: true });
    const type = isOnShare(top) ? "smb" : recordNumber(ino) === TOP_OF_NTFS ? "ntfs" : "other";
    return obtain(known, `${top} ${dev}`, () => ({ path: top, device: String(dev), type, source: top }));
  } catch {
    return undefined;
  }
}
