import { hash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Fingerprint } from "../model/catalog.js";
import { isWithin, joinPath } from "../model/paths.js";
import { spaceAt } from "./local/file-systems.js";
import fs from "./local/fs.js";

/** Bytes are kept in blocks of this size, each behind its checksum, as nothing here is synced. */
export const KEPT_BLOCK = 16 * 1024;
/** Each part of this size has a local file of its own, so that the end of a large archive needs no file of its length. */
export const KEPT_PART = 8 * 1024 * 1024;
const CHECKSUM_BYTES = 4;
const SLOT = CHECKSUM_BYTES + KEPT_BLOCK;
/** The unit in which the system counts the room that a file takes. */
const SECTOR = 512;
const SHARE_OF_FREE_SPACE = 0.25;
const LONGEST_STAY_MS = 7 * 24 * 3_600_000;
/** A file that has changed this lately could change again, and keep its time. */
const CLOCK_STEP_MS = 2000;

/** What each thread needs to use them. */
export interface DownloadsSetup {
  folder: string;
  /** For a plan: the sources whose bytes are to be kept, and the number of blocks that there is still room for. */
  adds?: { sources: readonly string[]; room: Int32Array };
}

type Version = Pick<Fingerprint, "size" | "mtime">;

export const downloadsIn = (state: string): string => joinPath(state, "downloads");

export function dropDownloads(state: string): void {
  const folder = downloadsIn(state);
  if (fs.existsSync(folder)) fs.rmSync(folder, { recursive: true, force: true });
}

/** Makes the folder, and clears it of what no apply came for. Gives `undefined` where nothing can be kept. */
export function prepareDownloads(state: string, sources: readonly string[]): DownloadsSetup | undefined {
  const folder = downloadsIn(state);
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    let kept = 0;
    for (const file of fs.readdirSync(folder).map((name) => joinPath(folder, name))) {
      const { blocks, mtimeMs } = fs.statSync(file);
      if (Date.now() - mtimeMs > LONGEST_STAY_MS) fs.rmSync(file);
      else kept += blocks * SECTOR;
    }
    const room = new Int32Array(new SharedArrayBuffer(4));
    room[0] = Math.min(2 ** 30, ((spaceAt(folder).free + kept) * SHARE_OF_FREE_SPACE - kept) / SLOT);
    return { folder, adds: { sources, room } };
  } catch {
    return undefined;
  }
}

const slotOf = (position: number): number => ((position % KEPT_PART) / KEPT_BLOCK) * SLOT;

/** A block of zeros, as a power cut can leave, must not pass. */
const checksumOf = (block: Uint8Array): number => crc32(block, 1);

function blockAt(file: number, { size }: Version, position: number): Buffer | undefined {
  const slot = Buffer.allocUnsafe(CHECKSUM_BYTES + Math.min(KEPT_BLOCK, size - position));
  const isWhole = fs.readSync(file, slot, 0, slot.length, slotOf(position)) === slot.length;
  const block = slot.subarray(CHECKSUM_BYTES);
  return isWhole && slot.readUInt32LE() === checksumOf(block) ? block : undefined;
}

/**
 * What plans have downloaded of the files in remote sources. Later readings and the copy
 * take it from here, so that no byte is fetched twice. It is never proof of what a remote holds, and no failure counts.
 */
export class KeptDownloads {
  readonly #setup: DownloadsSetup;

  constructor(setup: DownloadsSetup) {
    this.#setup = setup;
  }

  /** As many of these bytes as it has, from the first on. They must be whole blocks of one part, or end with the file. */
  read(path: string, version: Version, start: number, length: number): Buffer {
    const blocks: Buffer[] = [];
    this.#withPart(path, version, start, fs.constants.O_RDONLY, (file) => {
      for (let at = start; at < start + length; at += KEPT_BLOCK) {
        const block = blockAt(file, version, at);
        if (!block) return;
        blocks.push(block);
      }
    });
    return Buffer.concat(blocks);
  }

  /** How many of these bytes it lacks, from the first on. */
  lacking(path: string, version: Version, start: number, length: number): number {
    let lacking = length;
    this.#withPart(path, version, start, fs.constants.O_RDONLY, (file) => {
      for (lacking = 0; lacking < length && !blockAt(file, version, start + lacking);) lacking += KEPT_BLOCK;
    });
    return Math.min(lacking, length);
  }

  /** Keeps whole blocks of one part, as long as there is room. */
  add(path: string, version: Version, start: number, bytes: Uint8Array): void {
    const { sources, room } = this.#setup.adds ?? {};
    if (!room || !sources?.some((source) => isWithin(path, source))) return;
    const count = Math.ceil(bytes.length / KEPT_BLOCK);
    if (Atomics.load(room, 0) < count || Math.abs(Date.now() - version.mtime / 1000) < CLOCK_STEP_MS) return;
    this.#withPart(path, version, start, fs.constants.O_WRONLY | fs.constants.O_CREAT, (file) => {
      const before = fs.fstatSync(file).blocks;
      const slots = Buffer.allocUnsafe(bytes.length + count * CHECKSUM_BYTES);
      for (let index = 0; index < count; index++) {
        const block = bytes.subarray(index * KEPT_BLOCK, (index + 1) * KEPT_BLOCK);
        slots.set(block, slots.writeUInt32LE(checksumOf(block), index * SLOT));
      }
      fs.writeSync(file, slots, 0, slots.length, slotOf(start));
      // On a volume without holes, the gap before these bytes takes room too.
      Atomics.sub(room, 0, Math.max(count, ((fs.fstatSync(file).blocks - before) * SECTOR) / SLOT));
    });
  }

  #withPart(
    path: string,
    { size, mtime }: Version,
    position: number,
    flags: number,
    use: (file: number) => void,
  ): void {
    const name = hash("sha256", `${Math.floor(position / KEPT_PART)} ${size} ${mtime} ${path}`);
    try {
      const file = fs.openSync(joinPath(this.#setup.folder, name), flags, 0o600);
      try {
        use(file);
      } finally {
        fs.closeSync(file);
      }
    } catch {
      // The bytes are downloaded again.
    }
  }
}
