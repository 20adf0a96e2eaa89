import { tmpdir } from "node:os";
import { join } from "node:path/posix";
import { buffer } from "node:stream/consumers";
import type { Preview, PreviewOrder } from "../../formats/decoders/preview.js";
import type { ByteSource } from "../../model/bytes.js";
import { formatSize } from "../../model/quantities.js";
import { Turns } from "../../model/turns.js";
import type { Archive } from "../../volumes/archives/entries.js";
import { openArchive } from "../../volumes/archives/open.js";
import { bytesOf } from "../../volumes/content.js";
import type { Pool } from "../../workers/pool.js";
import { mkdtempSync, rmSync, writeFile } from "../../volumes/local/fs.js";
import { createPool, type Session } from "../session.js";
import { LARGEST_UNPACKED, PREVIEW_JOB, type WantedPreview } from "./previews.js";
import type { Content } from "./reviewed.js";

/** So high that each preview is made in a thread, while this one goes on answering. */
const COST_OF_PREVIEW = 64 * 1024 * 1024;

export type OpenContent = Pick<ByteSource, "size" | "read"> & { close(): void };

export function inMemory({ buffer: whole, byteOffset, length: size }: Uint8Array): OpenContent {
  const bytes = Buffer.from(whole, byteOffset, size);
  return { size, read: (at, length) => bytes.subarray(at, at + length), close: () => undefined };
}

/** Reads single files, and makes pictures and clips of them, as a page asks for them. It must be closed. */
export class Contents {
  readonly #pool: Pool;
  #archive: { path: string; opened: Archive } | undefined;
  /** An archive is read at one place at a time. */
  readonly #unpacking = new Turns();

  constructor(session: Session) {
    this.#pool = createPool(session);
  }

  /** It fails unless there is still a regular file of the size that the scan found. */
  async open(content: Content): Promise<OpenContent> {
    if (content.entry !== undefined) return inMemory(await this.#unpack(content));
    const file = this.#pool.disk.open(content.path);
    const { type, size } = file.stat();
    if (type === "file" && size === content.size) return { ...bytesOf(file, size), close: () => file.close() };
    file.close();
    throw new Error("it has changed since the scan");
  }

  async preview(wanted: WantedPreview, size: PreviewOrder["size"]): Promise<Preview> {
    const { isVideo, name } = wanted;
    if (wanted.entry !== undefined && !isVideo)
      return this.#make({ path: name, bytes: await this.#unpack(wanted), isVideo, size });
    return this.#asFile(wanted, (path) => this.#make({ path, isVideo, size }));
  }

  async clip(content: Content): Promise<Buffer> {
    return this.#asFile(content, (await import("../../formats/decoders/clip.js")).makeClip);
  }

  async close(): Promise<void> {
    await this.#unpacking.take(() => this.#archive?.opened.close());
    await this.#pool.close();
  }

  #make(order: PreviewOrder): Promise<Preview> {
    return new Promise((resolve, reject) => {
      const made = this.#pool.run(PREVIEW_JOB, [order], {
        input: (own) => own,
        cost: () => COST_OF_PREVIEW,
        done: (_, preview) => resolve(preview),
        failed: (_, { message }) => reject(new Error(message)),
      });
      made.then(() => reject(new Error("the work was stopped")), reject);
    });
  }

  /** ffmpeg must be able to seek, so an archive's entry goes through a file. */
  async #asFile<Result>(content: Content, use: (path: string) => Promise<Result>): Promise<Result> {
    if (content.entry === undefined) {
      (await this.open(content)).close();
      return use(content.path);
    }
    const scratch = mkdtempSync(join(tmpdir(), "refinery-"));
    try {
      await writeFile(join(scratch, "entry"), await this.#unpack(content));
      return await use(join(scratch, "entry"));
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  #unpack({ path, entry: index = 0, size }: Content): Promise<Buffer> {
    return this.#unpacking.take(async () => {
      if (size > LARGEST_UNPACKED)
        throw new Error(`it lies in an archive, and is larger than ${formatSize(LARGEST_UNPACKED)}`);
      if (this.#archive?.path !== path) {
        const opened = await openArchive(this.#pool.disk, path);
        this.#archive?.opened.close();
        this.#archive = { path, opened };
      }
      const entry = await this.#archive.opened.entryAt(index);
      if (entry?.size !== size) throw new Error("its archive has changed since the scan");
      return buffer(entry.chunks());
    });
  }
}
