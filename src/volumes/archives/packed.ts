import { buffer } from "node:stream/consumers";
import type { Packed } from "../../model/archived-entry.js";
import type { ByteSource } from "../../model/bytes.js";
import { withBytes } from "../content.js";
import type { Disk } from "../disk.js";

/** Like `withBytes`. With `packed`, `path` is a zip, and the bytes are those of that entry, unpacked in memory. */
export async function withContent<Result>(
  disk: Disk,
  { path, packed }: { path: string; packed?: Packed | undefined },
  use: (bytes: ByteSource) => Promise<Result>,
): Promise<Result> {
  if (!packed) return withBytes(disk, path, use);
  const { checkedChunks } = await import("./zip.js");
  const file = disk.open(path);
  const bytes = await buffer(checkedChunks(file, () => packed)).finally(() => file.close());
  return use({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
}
