import { pipeline, Readable, type Transform } from "node:stream";
import type { Packed } from "../../model/archived-entry.js";
import type { OpenFile } from "../disk.js";

/** A file in an archive, or whatever else it holds but folders. */
export interface ArchiveEntry {
  /** Its place among these entries. */
  index: number;
  /** As the archive gives it. It is not fit to be used as a path. */
  name: string;
  size: number;
  /** Microseconds since 1970. */
  mtime: number;
  isRegular: boolean;
  /** Its bytes, never more than `size`. They can be read once, and only until the next entry is asked for. */
  chunks(): AsyncIterable<Buffer>;
  /** Only the entries of a zip on a disk have it. */
  packed?: (() => Promise<Packed>) | undefined;
}

export interface Archive {
  /** `undefined` past the last one. Going forward is cheap. Going back can mean reading from the start. */
  entryAt(index: number): Promise<ArchiveEntry | undefined>;
  /** How many of the file's bytes have been passed. */
  readonly position: number;
  close(): void;
}

/** Nothing in the archive can be trusted. The message completes "The archive is …". */
export class BadArchive extends Error {}

/** One entry is unusable, and the others can still be read. */
export class BadEntry extends Error {}

export const CHUNK_BYTES = 512 * 1024;

/** The bytes from `start` to `end`, or to the end of the file if that comes first. */
export function* chunksOf(file: OpenFile, start: number, end: number): Generator<Buffer> {
  for (let position = start; position < end; position += CHUNK_BYTES) {
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
    const filled = file.read(chunk, position);
    if (filled === 0) return;
    yield chunk.subarray(0, filled);
  }
}

export function decompress(chunks: Iterable<Buffer>, decompressor: Transform): AsyncIterable<Buffer> {
  // Whoever reads the decompressor gets the errors.
  return pipeline(Readable.from(chunks, { highWaterMark: 1 }), decompressor, () => undefined);
}

/** Whether an error speaks of the bytes, as opposed to the disk that they lie on. */
export function isDamage(error: unknown): error is Error {
  return error instanceof Error && !("code" in error && /^E(?!RR_)/.test(String(error.code)));
}
