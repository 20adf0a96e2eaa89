import { createHash } from "node:crypto";
import { canRunExiftool } from "../formats/decoders/exiftool.js";
import { LARGEST_LIST } from "../formats/exports/list.js";
import { readRareMedia } from "../formats/media/rare.js";
import { readMedia } from "../formats/media/read-media.js";
import { sniff } from "../formats/sniff.js";
import type { ByteSource } from "../model/bytes.js";
import type { Progress } from "../model/progress.js";
import { type ArchiveEntry, BadEntry } from "../volumes/archives/entries.js";
import { firstIndexIn } from "../volumes/archives/nested.js";
import { openArchive } from "../volumes/archives/open.js";
import type { Disk } from "../volumes/disk.js";
import { needsExiftool } from "./rare-formats.js";
import { type ArchivedFile, READERS, type Readings } from "./readings.js";

/** Headers lie at the start of a file, and in many videos at its end. */
const KEPT_AT_EACH_END = 8 * 1024 * 1024;

/** A picture in a zip is unpacked in memory to be compared. */
const LARGEST_IN_MEMORY = 256 * 1024 * 1024;

/** Keeps the start and the end of a stream that can be read only once. */
class Ends implements ByteSource {
  readonly size: number;
  readonly #pieces: { start: number; bytes: Buffer }[] = [];
  readonly #kept: number;
  #passed = 0;

  constructor(size: number, keptAtEachEnd: number) {
    this.size = size;
    this.#kept = keptAtEachEnd;
  }

  add(bytes: Buffer): void {
    const start = this.#passed;
    this.#passed += bytes.length;
    if (start < this.#kept || this.#passed > this.size - this.#kept) this.#pieces.push({ start, bytes });
  }

  read(position: number, length: number): Buffer {
    const found: Buffer[] = [];
    let at = position;
    for (const { start, bytes } of this.#pieces) {
      if (at < start || at >= position + length) break;
      const piece = bytes.subarray(at - start, position + length - start);
      if (piece.length > 0) found.push(piece);
      at += piece.length;
    }
    return found.length === 1 && found[0] ? found[0] : Buffer.concat(found);
  }
}

/** Why an entry must not be unpacked anywhere, if there is a reason. */
function faultOf({ name, isRegular }: ArchiveEntry): string | undefined {
  if (/^([/\\]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(name)) return "its path leads out of the archive";
  if (name.includes("\0") || /(^|\/)\.?$/.test(name)) return "it has no usable name";
  return isRegular ? undefined : "it is a link or a device, not a file";
}

async function readEntry(entry: ArchiveEntry, onChunk: () => Promise<void>): Promise<Partial<Readings>> {
  const hash = createHash("sha256");
  const readers = Object.entries(READERS).filter(([, { inArchive }]) => inArchive?.names.test(entry.name));
  const ends = new Ends(entry.size, readers.length > 0 && entry.size <= LARGEST_LIST ? entry.size : KEPT_AT_EACH_END);
  for await (const chunk of entry.chunks()) {
    hash.update(chunk);
    ends.add(chunk);
    await onChunk();
  }
  const readings = { sha256: hash.digest("hex"), sniffed: await sniff(ends), media: await readMedia(ends) };
  // If exiftool fails here, the file gets another try once it is placed.
  if (needsExiftool(entry.name, readings.media) && canRunExiftool())
    Object.assign(readings, { rare: await readRareMedia(ends).catch(() => undefined) });
  for (const [name, { inArchive }] of readers)
    Object.assign(readings, { [name]: await inArchive?.read(ends, entry.name) });
  return readings;
}

/**
 * Reads an archive through once, and takes from each entry all that a rule could ask for.
 * A single file of a .tgz could only be had again by reading all before it. The archives in it whose names match
 * `inner` count by their entries.
 */
export async function readContents(
  disk: Disk,
  path: string,
  progress: Progress,
  inner?: RegExp,
): Promise<ArchivedFile[]> {
  const archive = await openArchive(disk, path);
  const files: ArchivedFile[] = [];
  let reported = 0;
  const report = (): Promise<void> => {
    if (archive.position > reported) progress.advance(0, archive.position - reported);
    reported = archive.position;
    return progress.breathe();
  };
  const readFrom = async (first: number): Promise<void> => {
    for (let index = first, entry; (entry = await archive.entryAt(index)); index++) {
      const { name, size, mtime } = entry;
      const file: ArchivedFile = { index, name, size, mtime, fault: faultOf(entry) };
      try {
        if (file.fault === undefined && first === 0 && inner?.test(name)) {
          await readFrom(firstIndexIn(index));
          continue;
        }
        if (file.fault === undefined) file.readings = await readEntry(entry, report);
        if (file.readings && size <= LARGEST_IN_MEMORY) file.packed = await entry.packed?.();
      } catch (error) {
        if (!(error instanceof BadEntry)) throw error;
        file.fault = error.message;
      }
      files.push(file);
    }
  };
  try {
    await readFrom(0);
    await report();
    return files;
  } finally {
    archive.close();
  }
}
