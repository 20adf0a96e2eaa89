import { createHash } from "node:crypto";
import type { ArchivedEntry } from "../../model/archived-entry.js";
import type { Progress } from "../../model/progress.js";
import { type Copied, writeChecked } from "../copy.js";
import type { Disk } from "../disk.js";
import { applyMetadata } from "../metadata.js";
import { type Archive, type ArchiveEntry, BadArchive, BadEntry } from "./entries.js";
import { openArchive } from "./open.js";

/** Copies entries out of archives. It keeps its place between calls, so that a .tgz is read once in a whole run. */
export class Extractor {
  readonly #disk: Disk;
  #open: { path: string; archive: Archive } | undefined;
  /** Finding out again, for each of its entries, would read it as many times. */
  readonly #damaged = new Map<string, Error>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  /** Writes an entry to the temporary name `to`. The caller checks its digest, syncs it, and removes it after a failure. */
  async extract(order: ArchivedEntry, to: string, progress?: Progress): Promise<Copied> {
    const damage = this.#damaged.get(order.from);
    if (damage) throw damage;
    try {
      return await this.#copy(await this.#find(order), order.modified ?? order.mtime, to, progress);
    } catch (cause) {
      if (!(cause instanceof BadEntry)) this.close();
      if (!(cause instanceof BadArchive)) throw cause;
      const error = new BadEntry(`the archive is ${cause.message}`, { cause });
      this.#damaged.set(order.from, error);
      throw error;
    }
  }

  close(): void {
    const open = this.#open;
    this.#open = undefined;
    open?.archive.close();
  }

  async #find({ from, entry: index, name, size }: ArchivedEntry): Promise<ArchiveEntry> {
    if (this.#open?.path !== from) {
      this.close();
      this.#open = { path: from, archive: await openArchive(this.#disk, from) };
    }
    const entry = await this.#open.archive.entryAt(index);
    if (entry?.name === name && entry.size === size && entry.isRegular) return entry;
    throw new BadEntry("the archive has changed since the plan was made");
  }

  async #copy(entry: ArchiveEntry, mtime: number, to: string, progress: Progress | undefined): Promise<Copied> {
    const hash = createHash("sha256");
    const file = this.#disk.create(to, 0o666, mtime);
    try {
      let position = 0;
      for await (const chunk of entry.chunks()) {
        progress?.signal?.throwIfAborted();
        writeChecked(file, chunk, position);
        hash.update(chunk);
        position += chunk.length;
        if (position < entry.size) progress?.advanceWithin(chunk.length);
      }
    } finally {
      file.close();
    }
    const { stat, unheld } = applyMetadata(this.#disk, to, { mtime });
    return {
      original: { size: entry.size, mtime: entry.mtime },
      placed: { size: stat.size, mtime: stat.mtime },
      sha256: hash.digest("hex"),
      unheld: unheld ? [{ path: "", ...unheld }] : [],
      written: [""],
      skipped: [],
    };
  }
}
