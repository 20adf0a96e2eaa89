import { mayHaveBareDigest } from "../../formats/bare/names.js";
import { sampleDigest } from "../../formats/fingerprints/sample.js";
import { hasOnlyGainedTags } from "../../model/catalog.js";
import { hashFile, withRegularFile } from "../../volumes/content.js";
import { Cost, type FactFamily, type ReaderDefinition } from "../definition.js";

/** A digest of a few KiB. It can only tell files apart. */
export const SAMPLE_READER: ReaderDefinition<number> = {
  version: 1,
  phase: "Sampling files of equal size",
  bytes: (size) => Math.min(size, 8192),
  effort: 0,
  usesOnlyDisk: true,
  read: (disk, { path }) => withRegularFile(disk, path, sampleDigest),
};

export const SHA256_READER: ReaderDefinition<string> = {
  version: 1,
  phase: "Hashing",
  bytes: (size) => size,
  effort: 0,
  usesOnlyDisk: true,
  read: (disk, { path }) => hashFile(disk, path),
};

/** The two digests by which the catalog knows a file. */
export const DIGESTS_READER: ReaderDefinition<{ sha256: string; bare?: string | undefined }> = {
  version: 2,
  phase: "Hashing changed files",
  bytes: (size) => size,
  effort: 0,
  usesOnlyDisk: true,
  async read(disk, { path }) {
    const { bareDigest } = await import("../../formats/bare/digest.js");
    return { sha256: hashFile(disk, path), bare: mayHaveBareDigest(path) ? bareDigest(disk, path) : undefined };
  },
};

/** A file's length without runs of zeros, and the lowest ids of its content-defined chunks. */
export const CHUNKS_READER: ReaderDefinition<{ bytes: number; ids: number[] }> = {
  version: 1,
  phase: "Cutting files into chunks",
  bytes: (size) => size,
  effort: 0,
  usesOnlyDisk: false,
  read: async (disk, { path }) => (await import("../../formats/fingerprints/chunks.js")).sketchFile(disk, path),
};

export const DIGEST_FACTS = {
  sha256: {
    type: "text",
    cost: Cost.wholeFile,
    about: "The SHA-256 of the content, in hex.",
    // A name that is made of it must not change with the tags that Refinery writes.
    get: (source) =>
      hasOnlyGainedTags(source.item.managed) ? source.item.managed?.record.original?.sha256 : source.reading("sha256"),
  },
} satisfies FactFamily;
