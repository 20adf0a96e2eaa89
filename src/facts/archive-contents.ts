import { createHash } from "node:crypto";
import { canRunExiftool } from "../formats/decoders/exiftool.js";
import { readRareMedia } from "../formats/media/rare.js";
import { readMedia } from "../formats/media/read-media.js";
import { sniff } from "../formats/sniff.js";
import type { ByteSource } from "../model/bytes.js";
import type { Progress } from "../model/progress.js";
import { type ArchiveEntry, BadEntry } from "../volumes/archives/entries.js";
import { openArchive } from "../volumes/archives/open.js";
import type { Disk } from "../volumes/disk.js";
import { needsExiftool } from "./rare-formats.js";
import { type ArchivedFile, READERS, type Readings } from "./readings.js";

/** Headers lie at the start of a file, and in many videos at its end. */
const KEPT_AT_EACH_END = 8 * 1024 * 1024;

/** Keeps the start and the end of a stream that can be read only once. */
class Ends implements ByteSource {
  readonly size: number;
  readonly #pieces: { start: number; bytes: Buffer }[] = [];
  #passed = 0;

  constructor(size: number) {
    this.size = size;
  }

  add(bytes: Buffer): void {
    const start = this.#passed;
    this.#passed += bytes.length;
    if (start < KEPT_AT_EACH_END || this.#passed > this.size - KEPT_AT_EACH_END) this.#pieces.push({ start, bytes });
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
  const ends = new Ends(entry.size);
  for await (const chunk of entry.chunks()) {
    hash.update(chunk);
    ends.add(chunk);
    await onChunk();
  }
  const readings = { sha256: hash.digest("hex"), sniffed: await sniff(ends), media: await readMedia(ends) };
  // If exiftool fails here, the file gets another try once it is placed.
  if (needsExiftool(entry.name, readings.media) && canRunExiftool())
    Object.assign(readings, { rare: await readRareMedia(ends).catch(() => undefined) });
  for (const [name, { inArchive }] of Object.entries(READERS))
    if (inArchive?.names.test(entry.name)) Object.assign(readings, { [name]: inArchive.read(ends) });
  return readings;
}

/**
 * Reads an archive through once, and takes from each entry all that a rule could ask for.
 * A single file of a .tgz could only be had again by reading all before it.
 */
export async function readContents(disk: Disk, path: string, progress: Progress): Promise<ArchivedFile[]> {
  const archive = await openArchive(disk, path);
  const files: ArchivedFile[] = [];
  let reported = 0;
  const report = (): Promise<void> => {
    if (archive.position > reported) progress.advance(0, archive.position - reported);
    reported = archive.position;
    return progress.breathe();
  };
  try {
    for (let entry; (entry = await archive.entryAt(files.length));) {
      const file: ArchivedFile = { name: entry.name, size: entry.size, mtime: entry.mtime, fault: faultOf(entry) };
      files.push(file);
      try {
        if (file.fault === undefined) file.readings = await readEntry(entry, report);
      } catch (error) {
        if (!(error instanceof BadEntry)) throw error;
        file.fault = error.message;
      }
    }
    await report();
    return files;
  } finally {
    archive.close();
  }
}
