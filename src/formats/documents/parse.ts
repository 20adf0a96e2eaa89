import { extensionOf } from "../../model/paths.js";
import { fileType } from "../file-types.js";
import { sniff } from "../sniff.js";
import { type TextFormat, textFormatOf } from "./formats.js";
import type { Notes, Parsed } from "./notes.js";
import { decodeAnyText, plainText } from "./plain.js";

export type ParsedFormat = Exclude<TextFormat, "image">;

/** Gives the text of a file inside another, or "" if it has none that can be read. */
export type InnerReader = (name: string, bytes: Buffer) => Promise<string>;

const DEEPEST_INNER_FILE = 3;

function innerReader({ unread }: Notes, depth: number): InnerReader {
  return async (name, bytes) => {
    const sniffed = await sniff({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
    const format = textFormatOf(fileType(extensionOf(name), sniffed), extensionOf(name));
    const isReadable = format !== undefined && format !== "image" && depth <= DEEPEST_INNER_FILE;
    // The outer file is still worth reading if this one is encrypted or damaged.
    const inner = isReadable ? await parseDocument(format, bytes, depth).catch(() => undefined) : undefined;
    if (bytes.length > 0 && inner?.unread.size !== 0) unread.add("an attached file, or a part of one");
    return inner?.texts.join("\n") ?? "";
  };
}

async function textsOf(format: ParsedFormat, bytes: Buffer, notes: Notes, readInner: InnerReader): Promise<string[]> {
  switch (format) {
    case "plain":
      return [await plainText(bytes)];
    case "html":
      return [(await import("./html.js")).htmlText(await decodeAnyText(bytes), notes)];
    case "rtf":
      return [(await import("./rtf.js")).rtfText(bytes, notes)];
    case "pdf":
      return (await import("./pdf.js")).pdfPages(bytes, notes);
    case "office":
      return [await (await import("./office.js")).officeText(bytes, notes, readInner)];
    case "mail":
      return [await (await import("./mail.js")).mailText(bytes, notes, readInner)];
  }
}

/** A parser is loaded when it is first needed. */
export async function parseDocument(format: ParsedFormat, bytes: Buffer, depth = 0): Promise<Parsed> {
  const notes: Notes = { unread: new Set() };
  const texts = await textsOf(format, bytes, notes, innerReader(notes, depth + 1));
  return { ...notes, texts };
}
