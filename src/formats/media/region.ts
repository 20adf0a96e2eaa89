import type { ByteSource } from "../../model/bytes.js";

/** The bytes do not hold what their format promises. */
export class Damage extends Error {}

/** The bytes exist, but the source cannot give them, as with the middle of an entry in a compressed archive. */
export class NotAtHand extends Error {}

/** Every loop of a parser reads, so these limits end all of them, whatever the file's lengths and offsets claim. */
const MOST_READS = 400_000;
const MOST_BYTES = 256 * 1024 * 1024;
/** Below 4 KiB, Node cuts buffers from a shared pool. */
const WINDOW_BYTES = 4000;

/** Serves the many small reads of a parser from few reads of the source. */
class Window {
  readonly #source: ByteSource;
  #start = 0;
  #bytes: Buffer = Buffer.alloc(0);
  #reads = 0;
  #fetched = 0;
  hasGaps = false;

  constructor(source: ByteSource) {
    this.#source = source;
  }

  read(position: number, length: number): Buffer {
    const at = this.#moveTo(position, length);
    return this.#bytes.subarray(at, at + length);
  }

  unsigned(position: number, size: number, isLittle: boolean): number {
    const at = this.#moveTo(position, size);
    if (at + size > this.#bytes.length) throw new NotAtHand();
    let value = 0;
    for (let byte = 0; byte < size; byte++)
      value = value * 256 + (this.#bytes[at + (isLittle ? size - 1 - byte : byte)] ?? 0);
    return value;
  }

  /** Gives the place of `position` in the window. */
  #moveTo(position: number, length: number): number {
    if (++this.#reads > MOST_READS || this.#fetched + length > MOST_BYTES) throw new Damage("its headers never end");
    if (position < this.#start || position + length > this.#start + this.#bytes.length) {
      this.#start = position;
      this.#bytes = this.#source.read(position, Math.max(length, WINDOW_BYTES));
      this.#fetched += this.#bytes.length;
      this.hasGaps ||= this.#bytes.length < length;
    }
    return position - this.#start;
  }
}

/** A stretch of a file, read on demand. Positions count from its start, and no read leaves it. */
export class Region {
  /** Its place in the file. */
  readonly start: number;
  readonly length: number;
  /** The file, or the structure around this one, ends before it does. */
  readonly isCut: boolean;
  readonly #window: Window;

  private constructor(window: Window, start: number, length: number, isCut: boolean) {
    this.#window = window;
    this.start = start;
    this.length = length;
    this.isCut = isCut;
  }

  static of(source: ByteSource | Buffer): Region {
    if (!Buffer.isBuffer(source)) return new Region(new Window(source), 0, source.size, false);
    return Region.of({ size: source.length, read: (at, length) => source.subarray(at, at + length) });
  }

  /** Some bytes of the file were asked for and were not at hand. */
  get hasGaps(): boolean {
    return this.#window.hasGaps;
  }

  part(at: number, length = this.length - at): Region {
    const room = Math.max(0, this.length - at);
    return new Region(
      this.#window,
      this.start + Math.min(at, this.length),
      Math.max(0, Math.min(length, room)),
      length > room,
    );
  }

  /** As many of these bytes as there are. */
  upTo(at: number, length: number): Buffer {
    const wanted = Math.min(length, this.length - at);
    return at >= 0 && wanted > 0 ? this.#window.read(this.start + at, wanted) : Buffer.alloc(0);
  }

  /** The last bytes, or none if they are not all at hand. */
  tail(most: number): Buffer {
    const length = Math.min(most, this.length);
    const bytes = this.upTo(this.length - length, length);
    return bytes.length === length ? bytes : Buffer.alloc(0);
  }

  bytes(at: number, length: number): Buffer {
    const bytes = this.#window.read(this.#inFile(at, length), length);
    if (bytes.length < length) throw new NotAtHand();
    return bytes;
  }

  /** An unsigned number of up to 8 bytes. */
  big(at: number, size: number): number {
    return this.#window.unsigned(this.#inFile(at, size), size, false);
  }

  little(at: number, size: number): number {
    return this.#window.unsigned(this.#inFile(at, size), size, true);
  }

  /** One character for each byte, as far as there are any. */
  ascii(at: number, length: number): string {
    return this.upTo(at, length).toString("latin1");
  }

  #inFile(at: number, length: number): number {
    if (at < 0 || length < 0 || at + length > this.length) throw new Damage("a header is cut short");
    return this.start + at;
  }
}
