import { SaxesParser } from "saxes";
import { formatSize } from "../../model/quantities.js";
import { decoderForText } from "../../model/text.js";
import { type ArchiveEntry, BadArchive } from "../../volumes/archives/entries.js";
import { openZip } from "../../volumes/archives/zip.js";
import type { OpenFile } from "../../volumes/disk.js";
import { encrypted, NoText } from "./builder.js";
import { TEXT_LIMITS } from "./limits.js";

/** Elements come by their local names. */
export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string | undefined>): void;
  close?(name: string): void;
  text?(text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);
const inNumberOrder = new Intl.Collator("en", { numeric: true });

/** The parts of a document that is a zip file. Only those that are read count towards the limit on expansion. */
export class ZippedDocument {
  readonly #parts: Map<string, ArchiveEntry>;
  #unpacked = 0;

  private constructor(parts: Map<string, ArchiveEntry>) {
    this.#parts = parts;
  }

  static async open(bytes: Buffer): Promise<ZippedDocument> {
    const read: OpenFile["read"] = (buffer, position) => bytes.subarray(position).copy(buffer);
    const archive = await openZip({ read } as OpenFile, bytes.length).catch((error: unknown) => {
      throw error instanceof BadArchive && error.message === "encrypted" ? encrypted() : error;
    });
    const parts = new Map<string, ArchiveEntry>();
    for (let index = 0, entry; (entry = await archive.entryAt(index)); index++) parts.set(entry.name, entry);
    return new ZippedDocument(parts);
  }

  /** The names that match, with slide 2 before slide 10. */
  named(pattern: RegExp): string[] {
    return [...this.#parts.keys()].filter((name) => pattern.test(name)).sort((a, b) => inNumberOrder.compare(a, b));
  }

  /** The text of the first element of each name in a part, and the last value of each @attribute. A part that is no XML has none. */
  async fields(name: string): Promise<Map<string, string>> {
    const fields = new Map<string, string>();
    let text = "";
    await this.visit(name, {
      open(_element, attributes) {
        text = "";
        for (const [key, value = ""] of Object.entries(attributes)) fields.set(`@${localName(key)}`, value);
      },
      text: (piece) => (text += piece),
      close(element) {
        if (text.trim() !== "" && !fields.has(element)) fields.set(element, text.trim());
        text = "";
      },
    }).catch(() => undefined);
    return fields;
  }

  async bytesOf(name: string): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of this.#chunks(name)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  /** Streams a part, if it is there. Entities that it declares itself are never expanded. */
  async visit(name: string, visitor: XmlVisitor): Promise<void> {
    if (!this.#parts.has(name)) return;
    const parser = new SaxesParser({ xmlns: false, position: false });
    parser.on("opentag", (tag) => visitor.open?.(localName(tag.name), tag.attributes));
    parser.on("closetag", (tag) => visitor.close?.(localName(tag.name)));
    for (const event of ["text", "cdata"] as const) parser.on(event, (text) => visitor.text?.(text));
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of this.#chunks(name)) {
      decoder ??= decoderForText(chunk);
      parser.write(decoder.decode(chunk, { stream: true }));
    }
    parser.close();
  }

  #chunks(name: string): AsyncIterable<Buffer> | Buffer[] {
    const part = this.#parts.get(name);
    this.#unpacked += part?.size ?? 0;
    if (this.#unpacked > TEXT_LIMITS.unpackedBytes)
      throw new NoText(`it expands past the limit of ${formatSize(TEXT_LIMITS.unpackedBytes)}`);
    return part?.chunks() ?? [];
  }
}
