import { Parser } from "tar/parse";
import type { ReadEntry } from "tar/read-entry";
import { UserError } from "../../model/errors.js";
import type { OpenFile } from "../disk.js";
import type { Decompressor } from "./compressions.js";
import { type Archive, type ArchiveEntry, BadArchive, chunksOf, isDamage } from "./entries.js";

/** Programs pad an archive with a few KiB. Far more than that after its end is no padding. */
const MOST_PADDING = 64 * 1024 * 1024;
const REGULAR = ["File", "OldFile", "ContiguousFile"];

/** Each entry's header, followed by its bytes. */
async function* partsOf(chunks: Iterable<Buffer> | AsyncIterable<Buffer>): AsyncGenerator<ReadEntry | Buffer, void> {
  const parts: (ReadEntry | Buffer)[] = [];
  const state: { padding?: number; failure?: Error } = {};
  const parser = new Parser({ strict: true });
  parser.on("entry", (entry: ReadEntry) => {
    if (entry.type !== "Directory") parts.push(entry);
    entry.on("data", (chunk: Buffer) => parts.push(chunk));
  });
  parser.on("ignoredEntry", (entry: ReadEntry) => parts.push(entry));
  parser.on("eof", () => (state.padding ??= 0));
  parser.on("error", (error: Error) => (state.failure ??= error));
  try {
    // The checksum of a .tgz is at its very end, so the padding is read too.
    for await (const chunk of chunks) {
      if (state.padding === undefined) parser.write(chunk);
      else if ((state.padding += chunk.length) > MOST_PADDING) throw new Error("it goes on far past its end");
      if (state.failure) throw state.failure;
      yield* parts.splice(0);
    }
    if (state.padding === undefined) throw new Error("it ends too early");
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    throw isDamage(cause) ? new BadArchive(`truncated or damaged: ${cause.message}`, { cause }) : cause;
  }
}

/** A tar, compressed or not, which can only be read from its start. */
export class TarArchive implements Archive {
  position = 0;
  readonly #file: OpenFile;
  readonly #size: number;
  readonly #decompressor: Decompressor | undefined;
  #parts: AsyncGenerator<ReadEntry | Buffer, void> | undefined;
  #nextIndex = 0;
  #isClosed = false;

  constructor(file: OpenFile, size: number, decompressor: Decompressor | undefined) {
    this.#file = file;
    this.#size = size;
    this.#decompressor = decompressor;
  }

  async entryAt(index: number): Promise<ArchiveEntry | undefined> {
    const parts = this.#parts && index >= this.#nextIndex ? this.#parts : await this.#rewind();
    for (;;) {
      const { done, value } = await parts.next();
      if (done) return undefined;
      if (Buffer.isBuffer(value) || this.#nextIndex++ < index) continue;
      const { path, size, mtime, type } = value;
      return {
        index,
        name: path,
        size,
        mtime: (mtime?.getTime() ?? 0) * 1000,
        isRegular: REGULAR.includes(type),
        chunks: () => contentOf(parts, size),
      };
    }
  }

  close(): void {
    this.#isClosed = true;
    void this.#parts?.return();
    this.#file.close();
  }

  async #rewind(): Promise<AsyncGenerator<ReadEntry | Buffer, void>> {
    await this.#parts?.return();
    this.#nextIndex = this.position = 0;
    const raw = this.#read();
    return (this.#parts = partsOf(this.#decompressor?.(raw) ?? raw));
  }

  *#read(): Generator<Buffer> {
    for (const chunk of chunksOf(this.#file, 0, this.#size)) {
      this.position += chunk.length;
      yield chunk;
      // A stream reads ahead, and by then the descriptor may be another file's.
      if (this.#isClosed) return;
    }
  }
}

async function* contentOf(parts: AsyncGenerator<ReadEntry | Buffer, void>, size: number): AsyncGenerator<Buffer> {
  for (let left = size; left > 0;) {
    const { value } = await parts.next();
    if (!Buffer.isBuffer(value)) throw new BadArchive("truncated or damaged: an entry ends too early");
    left -= value.length;
    yield value;
  }
}
