import { fieldText } from "./findings.js";
import { Damage, type Region } from "./region.js";

/** Bytes for each value of a TIFF field, by the number of its type. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const RATIONAL_TYPES = [5, 10];
const BIG_TIFF = 43;
const MOST_FIELDS = 4096;
const MOST_NUMBERS = 16;
const MOST_TEXT_BYTES = 256;

interface Layout {
  file: Region;
  isLittle: boolean;
  /** The bytes in an offset: 4, or 8 in BigTIFF. */
  word: number;
}

function unsigned({ file, isLittle }: Layout, at: number, size: number): number {
  return isLittle ? file.little(at, size) : file.big(at, size);
}

/** One table of tagged fields in a TIFF structure, which is also what EXIF and most RAW formats are. */
export class Directory {
  readonly #layout: Layout;
  readonly #positions = new Map<number, number>();

  private constructor(layout: Layout, at: number) {
    this.#layout = layout;
    const [countBytes, fieldBytes] = layout.word === 4 ? [2, 12] : [8, 20];
    const count = unsigned(layout, at, countBytes);
    if (count > MOST_FIELDS) throw new Damage("its table of tags is not valid");
    const table = layout.file.bytes(at + countBytes, count * fieldBytes);
    for (let offset = table.length - fieldBytes; offset >= 0; offset -= fieldBytes) {
      const tag = layout.isLittle ? table.readUInt16LE(offset) : table.readUInt16BE(offset);
      this.#positions.set(tag, at + countBytes + offset);
    }
  }

  static first(file: Region): Directory {
    const order = file.bytes(0, 2).toString("latin1");
    if (order !== "II" && order !== "MM") throw new Damage("its TIFF header is not valid");
    const layout = { file, isLittle: order === "II", word: 4 };
    if (unsigned(layout, 2, 2) === BIG_TIFF) layout.word = 8;
    return new Directory(layout, unsigned(layout, layout.word, layout.word));
  }

  get isLittle(): boolean {
    return this.#layout.isLittle;
  }

  /** The directories that a field points to. */
  children(tag: number): Directory[] {
    const places = this.numbers(tag).filter((at) => at > 0);
    return places.map((at) => new Directory(this.#layout, at));
  }

  data(tag: number): Region | undefined {
    const field = this.#field(tag);
    return field && this.#layout.file.part(field.at, field.count * field.size);
  }

  text(tag: number, mostBytes = MOST_TEXT_BYTES): string {
    const field = this.#field(tag);
    return field ? fieldText(this.#layout.file.bytes(field.at, Math.min(field.count, mostBytes))) : "";
  }

  numbers(tag: number): number[] {
    const field = this.#field(tag);
    if (!field) return [];
    const isFraction = RATIONAL_TYPES.includes(field.type);
    const numbers: number[] = [];
    for (let at = field.at; numbers.length < Math.min(field.count, MOST_NUMBERS); at += field.size) {
      const value = unsigned(this.#layout, at, isFraction ? 4 : field.size);
      numbers.push(isFraction && value > 0 ? value / unsigned(this.#layout, at + 4, 4) : value);
    }
    return numbers;
  }

  number(tag: number): number | undefined {
    return this.numbers(tag)[0];
  }

  #field(tag: number): { type: number; size: number; count: number; at: number } | undefined {
    const position = this.#positions.get(tag);
    if (position === undefined) return undefined;
    const { word } = this.#layout;
    const type = unsigned(this.#layout, position + 2, 2);
    const size = TYPE_BYTES[type];
    if (!size) return undefined;
    const count = unsigned(this.#layout, position + 4, word);
    // A value that fits in the place of its offset stands there.
    const slot = position + 4 + word;
    return { type, size, count, at: size * count <= word ? slot : unsigned(this.#layout, slot, word) };
  }
}
