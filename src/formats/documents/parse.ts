import { extensionOf } from "../../model/paths.js";
import { fileType } from "../file-types.js";
import { sniff } from "../sniff.js";
import { type TextFormat, textFormatOf } from "./formats.js";
import { decodeAnyText, plainText } from "./plain.js";

export type ParsedFormat = Exclude<TextFormat, "image">;

const DEEPEST_ATTACHMENT = 3;

async function attachmentText(name: string, bytes: Buffer, depth: number): Promise<string> {
  const sniffed = await sniff({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
  const format = textFormatOf(fileType(extensionOf(name), sniffed), extensionOf(name));
  if (format === undefined || format === "image" || depth > DEEPEST_ATTACHMENT) return "";
  // The message is still worth reading if what is attached to it is encrypted or damaged.
  return (await parseDocument(format, bytes, depth).catch(() => [])).join("\n");
}

/** The text of each page of a PDF, or the whole text of anything else. A parser is loaded when it is first needed. */
export async function parseDocument(format: ParsedFormat, bytes: Buffer, depth = 0): Promise<string[]> {
  switch (format) {
    case "plain":
      return [await plainText(bytes)];
    case "html":
      return [(await import("./html.js")).htmlText(await decodeAnyText(bytes))];
    case "rtf":
      return [(await import("./rtf.js")).rtfText(bytes)];
    case "pdf":
      return (await import("./pdf.js")).pdfPages(bytes);
    case "office":
      return [await (await import("./office.js")).officeText(bytes)];
    case "mail": {
      const { mailText } = await import("./mail.js");
      return [await mailText(bytes, (name, attached) => attachmentText(name, attached, depth + 1))];
    }
  }
}
