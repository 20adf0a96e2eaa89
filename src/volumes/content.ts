import { createHash, type Hash, hash as hashAtOnce } from "node:crypto";
import type { ByteSource } from "../model/bytes.js";
import { type Disk, type OpenFile, withFile } from "./disk.js";

/** Small enough to stay in the processor's cache from reading to comparing. */
export const CHUNK_BYTES = 256 * 1024;

// One pair for each thread. All use is synchronous, so no two calls share them.
export const firstBuffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
export const secondBuffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);

/** An error for bytes that are not what they were a moment ago. */
export function changedWhileRead(): Error {
  return new Error("it changed while it was being read");
}

/** Opens a file, and makes sure that it is a regular one. */
export function withRegularFile<Result>(
  disk: Disk,
  path: string,
  use: (file: OpenFile, size: number) => Result,
): Result {
  return withFile(disk.open(path), (file) => {
    const { type, size } = file.stat();
    if (type !== "file") throw new Error("it is not a regular file");
    return use(file, size);
  });
}

/** Hands `size` bytes of a file, from `start` on, to `visit` in chunks, until that gives `false`. Says whether it came to the end. */
export function eachChunk(
  file: OpenFile,
  size: number,
  visit: (chunk: Buffer, position: number) => boolean,
  start = 0,
): boolean {
  for (let position = 0; position < size; position += CHUNK_BYTES) {
    const chunk = firstBuffer.subarray(0, Math.min(CHUNK_BYTES, size - position));
    if (file.read(chunk, start + position) !== chunk.length) throw changedWhileRead();
    if (!visit(chunk, position)) return false;
  }
  return true;
}

/** Whether `file` holds `chunk`, which is at most one chunk long, at `position`. */
export function holdsChunk(file: OpenFile, chunk: Buffer, position: number): boolean {
  const held = secondBuffer.subarray(0, chunk.length);
  return file.read(held, position) === chunk.length && held.equals(chunk);
}

export function hashFile(disk: Disk, path: string): string {
  return withRegularFile(disk, path, (file, size) => hashChunks(file, size, () => undefined));
}

/** The SHA-256 of a file's first `size` bytes. `visit` gets them in chunks on the way. */
export function hashChunks(file: OpenFile, size: number, visit: (chunk: Buffer, position: number) => void): string {
  // For a small file, making a `Hash` takes as long as the hashing.
  const whole = size > 0 && size <= CHUNK_BYTES ? undefined : createHash("sha256");
  eachChunk(file, size, (chunk, position) => {
    whole?.update(chunk);
    visit(chunk, position);
    return true;
  });
  return whole?.digest("hex") ?? hashAtOnce("sha256", firstBuffer.subarray(0, size));
}

/** Compares every byte. A read error rises, and so is never a match. `hash` is fed the bytes on the way. */
export function hasSameBytes(disk: Disk, path: string, other: string, hash?: Hash): boolean {
  return withRegularFile(disk, path, (file, size) =>
    withRegularFile(disk, other, (otherFile, otherSize) => {
      if (size !== otherSize) return false;
      return eachChunk(file, size, (chunk, position) => {
        hash?.update(chunk);
        return holdsChunk(otherFile, chunk, position);
      });
    }),
  );
}

/** Whether `twin` has the bytes of the remote file `path`. That is not downloaded if the remote has a hash that says so. */
export function holdsRemoteFile(disk: Disk, twin: string, path: string): boolean {
  if (disk.stat(twin)?.size !== disk.stat(path)?.size) return false;
  if (!disk.remoteAt?.(twin) && disk.remoteAt?.(path)?.hasHashOf(path, twin) === true) return true;
  const digestOf = (file: string): string => disk.remoteAt?.(file)?.digest(file) ?? hashFile(disk, file);
  return digestOf(twin) === digestOf(path);
}

export function bytesOf(file: OpenFile, size: number): ByteSource {
  return {
    size,
    read(position, length) {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
      return buffer.subarray(0, file.read(buffer, position));
    },
  };
}

/** Each reader looks at a file's start. What a later one asks for of it is not read again. */
function keepingStart(source: ByteSource): ByteSource["read"] {
  let start: Buffer | undefined;
  return (position, length) => {
    if (position !== 0) return source.read(position, length);
    const wanted = Math.min(length, source.size);
    if (!start || start.length < wanted) start = source.read(0, length);
    return start.subarray(0, wanted);
  };
}

/** Opens a regular file for a reader that needs only parts of it. */
export async function withBytes<Result>(
  disk: Disk,
  path: string,
  use: (bytes: ByteSource) => Promise<Result>,
): Promise<Result> {
  const file = disk.open(path);
  try {
    const { type, size } = file.stat();
    if (type !== "file") throw new Error("it is not a regular file");
    return await use({ size, read: keepingStart(bytesOf(file, size)), path });
  } finally {
    file.close();
  }
}
