import type { ByteSource } from "../model/bytes.js";
import type { ReaderName, Readings } from "../model/readings.js";
import { sampleDigest } from "../duplicates/sample.js";
import { hashFile, withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";
import { sniff } from "./sniff.js";
import { readTakeoutJson } from "./takeout-json.js";

export interface ReadOrder {
  path: string;
  reader: ReaderName;
}

async function withBytes<Result>(
  disk: Disk,
  path: string,
  use: (bytes: ByteSource) => Promise<Result>,
): Promise<Result> {
  const file = disk.open(path);
  try {
    const { type, size } = file.stat();
    if (type !== "file") throw new Error("it is not a regular file");
    return await use({
      size,
      path,
      read(position, length) {
        const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
        return buffer.subarray(0, file.read(buffer, position));
      },
    });
  } finally {
    file.close();
  }
}

let mediaReader: Promise<typeof import("./media/read-media.js")> | undefined;

const READERS: { [Name in ReaderName]: (disk: Disk, order: ReadOrder) => Readings[Name] | Promise<Readings[Name]> } = {
  sample: (disk, { path }) => withRegularFile(disk, path, sampleDigest),
  sha256: (disk, { path }) => hashFile(disk, path),
  sniffed: (disk, { path }) => withBytes(disk, path, sniff),
  takeout: (disk, { path }) => withBytes(disk, path, (bytes) => Promise.resolve(readTakeoutJson(bytes))),
  media: (disk, { path }) =>
    withBytes(disk, path, async (bytes) => (await (mediaReader ??= import("./media/read-media.js"))).readMedia(bytes)),
};

export function runReader(disk: Disk, order: ReadOrder): Readings[ReaderName] | Promise<Readings[ReaderName]> {
  return READERS[order.reader](disk, order);
}
