import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { describeError, UserError } from "../../model/errors.js";
import { joinPath, printable } from "../../model/paths.js";
import { formatSize } from "../../model/quantities.js";
import { innerPath } from "../../model/system-paths.js";
import { createPrivate, writeChecked } from "../copy.js";
import type { OpenFile } from "../disk.js";
import { localDisk } from "../local/disk.js";
import { type Archive, type ArchiveEntry, BadArchive, BadEntry } from "./entries.js";

/** The entries of an archive in an archive are numbered from a multiple of this. */
const INNER_STEP = 1_000_000_000;
/** Apple's zips of shared albums have about 1 GB. */
const LARGEST_INNER = 8 * 1024 ** 3;

/** The index of the first entry in the archive that is the entry `outer` of another. */
export const firstIndexIn = (outer: number): number => (outer + 1) * INNER_STEP;

/** A zip is read from its end, so an inner one goes through a file. That has no name, and so cannot be left behind. */
async function asFile(entry: ArchiveEntry): Promise<OpenFile> {
  if (entry.size > LARGEST_INNER)
    throw new BadEntry(`it is past the limit of ${formatSize(LARGEST_INNER)} for an archive in an archive`);
  const folder = innerPath(tmpdir());
  const inScratch = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (cause) {
      const message = `Cannot unpack ${printable(entry.name)} in ${printable(folder)}: ${describeError(cause)}.`;
      throw new UserError(message, `Set TMPDIR to a folder with ${formatSize(entry.size)} free.`, { cause });
    }
  };
  const path = joinPath(folder, `refinery-${randomUUID()}`);
  const file = inScratch(() => createPrivate(localDisk, path));
  try {
    localDisk.unlink(path);
    let position = 0;
    for await (const chunk of entry.chunks()) {
      inScratch(() => writeChecked(file, chunk, position));
      position += chunk.length;
    }
    return file;
  } catch (error) {
    file.close();
    throw error;
  }
}

/** Lets an archive also give the entries of the archives in it, one level deep. */
export function withInnerArchives(outer: Archive, open: (file: OpenFile) => Promise<Archive>): Archive {
  let inner: { index: number; name: string; archive: Archive } | undefined;
  const closeInner = (): void => {
    inner?.archive.close();
    inner = undefined;
  };
  async function innerEntryAt(index: number): Promise<ArchiveEntry | undefined> {
    const outerIndex = Math.floor(index / INNER_STEP) - 1;
    if (inner?.index !== outerIndex) {
      closeInner();
      const holder = await outer.entryAt(outerIndex);
      if (!holder) return undefined;
      inner = { index: outerIndex, name: holder.name, archive: await open(await asFile(holder)) };
    }
    const entry = await inner.archive.entryAt(index % INNER_STEP);
    return entry && { ...entry, index, name: `${inner.name}/${entry.name}`, packed: undefined };
  }
  return {
    get position() {
      return outer.position;
    },
    async entryAt(index) {
      if (index < INNER_STEP) return outer.entryAt(index);
      try {
        return await innerEntryAt(index);
      } catch (cause) {
        throw cause instanceof BadArchive ? new BadEntry(`it is ${cause.message}`, { cause }) : cause;
      }
    },
    close() {
      closeInner();
      outer.close();
    },
  };
}
