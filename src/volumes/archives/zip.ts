import { isUtf8 } from "node:buffer";
import { crc32, createInflateRaw, inflateRawSync, constants as zlib } from "node:zlib";
import yauzl from "yauzl";
import type { Packed } from "../../model/archived-entry.js";
import { errorCode } from "../../model/errors.js";
import type { OpenFile } from "../disk.js";
import { constants } from "../local/fs.js";
import { type Archive, BadArchive, BadEntry, CHUNK_BYTES, chunksOf, decompress, isDamage } from "./entries.js";

const STORED = 0;
const DEFLATED = 8;
/** Up to here, setting up a stream takes longer than the entry does. */
const SMALL_ENTRY = 256 * 1024;

class FileReader extends yauzl.RandomAccessReader {
  readonly #file: OpenFile;

  constructor(file: OpenFile) {
    super();
    this.#file = file;
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, filled?: number) => void,
  ): void {
    try {
      process.nextTick(callback, null, this.#file.read(buffer.subarray(offset, offset + length), position));
    } catch (error) {
      process.nextTick(callback, error);
    }
  }
}

function nameOfEntry({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  // Many programs write UTF-8 without saying so.
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? 0x800 : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

function isRegular({ externalFileAttributes }: yauzl.Entry): boolean {
  const format = (externalFileAttributes >>> 16) & constants.S_IFMT;
  return format === 0 || format === constants.S_IFREG;
}

function unpack(file: OpenFile, entry: Packed): Iterable<Buffer> | AsyncIterable<Buffer> {
  const { start, compressionMethod, compressedSize, uncompressedSize } = entry;
  const packed = chunksOf(file, start, start + compressedSize);
  if (compressionMethod === STORED || compressedSize === 0) return packed;
  if (compressionMethod !== DEFLATED) throw new BadEntry("it is compressed with another method than deflate");
  const chunkSize = Math.max(zlib.Z_MIN_CHUNK, Math.min(CHUNK_BYTES, uncompressedSize + 1));
  if (Math.max(compressedSize, uncompressedSize) > SMALL_ENTRY)
    return decompress(packed, createInflateRaw({ chunkSize }));
  return [inflateRawSync(Buffer.concat([...packed]), { chunkSize, maxOutputLength: uncompressedSize + 1 })];
}

const expands = (): BadEntry => new BadEntry("it expands past its stated size");

async function locate(zip: yauzl.ZipFile, entry: yauzl.Entry): Promise<Packed> {
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const { compressionMethod, compressedSize, uncompressedSize, crc32: checksum } = entry;
  return { start, compressionMethod, compressedSize, uncompressedSize, crc32: checksum };
}

/** An entry's bytes. It throws if they are not those that the table of contents describes. */
export async function* checkedChunks(file: OpenFile, find: () => Packed | Promise<Packed>): AsyncGenerator<Buffer> {
  let [size, checksum] = [0, 0];
  try {
    const entry = await find();
    for await (const chunk of unpack(file, entry)) {
      size += chunk.length;
      if (size > entry.uncompressedSize) throw expands();
      if (chunk.length > 0) checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (size !== entry.uncompressedSize || checksum !== entry.crc32)
      throw new BadEntry("it is damaged (wrong checksum)");
  } catch (cause) {
    if (errorCode(cause) === "ERR_BUFFER_TOO_LARGE") throw expands();
    if (cause instanceof BadEntry || !isDamage(cause)) throw cause;
    throw new BadEntry(`it is damaged (${cause.message})`, { cause });
  }
}

async function listEntries(file: OpenFile, size: number): Promise<[yauzl.ZipFile, yauzl.Entry[]]> {
  try {
    const options = { lazyEntries: true, autoClose: false, decodeStrings: false, validateEntrySizes: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new FileReader(file), size, options);
    const entries: yauzl.Entry[] = [];
    for await (const entry of zip.eachEntry()) if (!nameOfEntry(entry).endsWith("/")) entries.push(entry);
    return [zip, entries];
  } catch (cause) {
    if (!isDamage(cause)) throw cause;
    const what = /encrypt/.test(cause.message)
      ? "encrypted"
      : "truncated or damaged: its table of contents is not whole";
    throw new BadArchive(what, { cause });
  }
}

export async function openZip(file: OpenFile, size: number): Promise<Archive> {
  const [zip, entries] = await listEntries(file, size);
  if (entries.some((entry) => entry.isEncrypted())) throw new BadArchive("encrypted");
  // A zip bomb overlaps its entries, so that the whole unpacks to any size though no entry exceeds its own.
  if (entries.reduce((total, entry) => total + entry.compressedSize, 0) > size)
    throw new BadArchive("damaged: its entries claim more bytes than it has");
  let position = 0;
  return {
    get position() {
      return position;
    },
    entryAt(index) {
      const entry = entries[index];
      position = entry?.relativeOffsetOfLocalHeader ?? size;
      return Promise.resolve(
        entry && {
          index,
          name: nameOfEntry(entry),
          size: entry.uncompressedSize,
          mtime: entry.getLastModDate().getTime() * 1000,
          isRegular: isRegular(entry),
          chunks: () => checkedChunks(file, () => locate(zip, entry)),
          packed: () => locate(zip, entry),
        },
      );
    },
    close: () => file.close(),
  };
}
