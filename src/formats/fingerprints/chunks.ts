import { eachChunk, firstBuffer, withRegularFile } from "../../volumes/content.js";
import type { Disk } from "../../volumes/disk.js";

// A chunk ends where a rolling "gear" hash of the last 32 bytes has its top 8 bits clear. Cuts thus follow the
// content, about 320 bytes apart, and an insertion moves none but the nearest.
const SHORTEST_CHUNK = 64;
const LONGEST_CHUNK = 4096;
const CUT_SHIFT = 24;

function scramble(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => scramble(byte + 0x9e3779b9));
const ZEROS = Buffer.alloc(firstBuffer.length);

/** The distinct chunks of a file whose ids lie below `bound`. Ids are as good as random, so that is a fair sample. */
class Sample {
  /** Each chunk's length by its id. */
  readonly lengths = new Map<number, number>();
  bound = 2 ** 52;
  /** The length of all chunks, but for those of zeros alone. Any two disk images have those in common. */
  bytes = 0;
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  add(id: number, length: number): void {
    this.bytes += length;
    if (id >= this.bound) return;
    this.lengths.set(id, length);
    while (this.lengths.size > this.#most) {
      this.bound /= 2;
      for (const kept of this.lengths.keys()) if (kept >= this.bound) this.lengths.delete(kept);
    }
  }
}

/** Cuts a stream of bytes into chunks. */
class Cutter {
  readonly #sample: Sample;
  /** The rolling hash, the chunk's own hash, the OR of its bytes, and its length. */
  readonly #state = new Int32Array(4);

  constructor(sample: Sample) {
    this.#sample = sample;
  }

  write(bytes: Buffer): void {
    const state = this.#state;
    if (state[2] === 0 && bytes.equals(ZEROS)) return;
    let gear = state[0] ?? 0;
    let hash = state[1] ?? 0;
    let bits = state[2] ?? 0;
    let length = state[3] ?? 0;
    // An iterator is several times slower here.
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at] ?? 0;
      // No chunk starts with a zero, so what follows a run of zeros is cut the same however long the run is.
      if ((bits |= byte) === 0) continue;
      const noise = GEAR[byte] ?? 0;
      gear = ((gear << 1) + noise) | 0;
      hash = (Math.imul(hash, 0x01000193) + noise) | 0;
      if (++length < LONGEST_CHUNK && (gear >>> CUT_SHIFT !== 0 || length < SHORTEST_CHUNK)) continue;
      this.#emit(gear, hash, length);
      hash = bits = length = 0;
    }
    state.set([gear, hash, bits, length]);
  }

  end(): void {
    const [gear = 0, hash = 0, , length = 0] = this.#state;
    if (length > 0) this.#emit(gear, hash, length);
  }

  #emit(gear: number, hash: number, length: number): void {
    this.#sample.add(scramble(hash) * 2 ** 20 + (scramble(gear + length) >>> 12), length);
  }
}

function sampleFile(disk: Disk, path: string, most: number): Sample {
  const sample = new Sample(most);
  const cutter = new Cutter(sample);
  withRegularFile(disk, path, (file, size) =>
    eachChunk(file, size, (bytes) => {
      cutter.write(bytes);
      return true;
    }),
  );
  cutter.end();
  return sample;
}

const SKETCH_LENGTH = 32;

/** Reads a file, and gives its length without zeros and its lowest chunk ids. Files that share much share most of those. */
export function sketchFile(disk: Disk, path: string): { bytes: number; ids: number[] } {
  const { bytes, lengths } = sampleFile(disk, path, 4 * SKETCH_LENGTH);
  return { bytes, ids: [...lengths.keys()].sort((a, b) => a - b).slice(0, SKETCH_LENGTH) };
}

/** Up to about 20 MB every chunk counts. Beyond that, a sample this large is right to within half a percent. */
const MOST_COMPARED = 2 ** 16;

/** Reads two files, and gives the bytes that both hold and the share of the larger that those are. */
export function compareChunks(disk: Disk, paths: [string, string]): { share: number; sharedBytes: number } {
  const [first, second] = [sampleFile(disk, paths[0], MOST_COMPARED), sampleFile(disk, paths[1], MOST_COMPARED)];
  const bound = Math.min(first.bound, second.bound);
  const shareOf = (own: Sample, other: Sample): number => {
    let [all, shared] = [0, 0];
    for (const [id, length] of own.lengths) {
      if (id >= bound) continue;
      all += length;
      if (other.lengths.has(id)) shared += length;
    }
    return all === 0 ? 0 : shared / all;
  };
  const sharedBytes = Math.min(shareOf(first, second) * first.bytes, shareOf(second, first) * second.bytes);
  return { share: sharedBytes / Math.max(1, first.bytes, second.bytes), sharedBytes: Math.round(sharedBytes) };
}
