import type { Item } from "./item-table.js";
import type { VolumeInfo } from "./volume.js";

/** What decides how much room the copy of a folder takes. */
export interface Bulk {
  /** Bytes on a volume with small blocks, holes and hard links. */
  compact: number;
  /** Bytes with every hole filled and every hard link a file of its own. */
  spread: number;
  /** Files and folders. */
  entries: number;
  hasSymlinks?: boolean;
  /** The newest change time of anything in it. */
  changed?: number;
  /** FIFOs, sockets or devices. */
  hasSpecialFiles?: boolean;
}

export const USUAL_BLOCK = 4096;

export function inBlocks(bytes: number, blockSize: number): number {
  return Math.ceil(bytes / blockSize) * blockSize;
}

/** Small files can lie in their inode, and take no block without having a hole. */
export function isSparse(size: number, allocated: number): boolean {
  return allocated + USUAL_BLOCK < size;
}

/** The bytes that a copy of an item takes on a volume. A sparse file counts without its holes, where those can stay. */
export function roomFor(
  { size, details }: Item,
  { holes, hardlinks, blockSize }: VolumeInfo,
  bulk: Bulk | undefined,
): number {
  if (!bulk) return inBlocks((holes ? details?.allocated : undefined) ?? size, blockSize);
  return (holes && hardlinks ? bulk.compact : bulk.spread) + bulk.entries * Math.max(0, blockSize - USUAL_BLOCK);
}
