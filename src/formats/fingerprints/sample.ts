import { crc32 } from "node:zlib";
import { firstBuffer } from "../../volumes/content.js";
import type { OpenFile } from "../../volumes/disk.js";

const SAMPLE_BYTES = 4096;

/** A digest of a file's start and end. Different digests prove different content; equal ones prove nothing. */
export function sampleDigest(file: OpenFile, size: number): number {
  const sample = firstBuffer.subarray(0, Math.min(size, SAMPLE_BYTES));
  const head = crc32(sample.subarray(0, file.read(sample, 0)));
  return size <= SAMPLE_BYTES ? head : crc32(sample.subarray(0, file.read(sample, size - SAMPLE_BYTES)), head);
}
