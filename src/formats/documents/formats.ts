import { type FileType, isTextual } from "../file-types.js";

/** How a file's text is got at. `image` needs OCR. */
export type TextFormat = "plain" | "html" | "rtf" | "pdf" | "office" | "mail" | "image";

const BY_MIME: [RegExp, TextFormat][] = [
  [/^application\/pdf$/, "pdf"],
  [/^text\/html$|xhtml/, "html"],
  [/^application\/rtf$/, "rtf"],
  [/^message\/rfc822$/, "mail"],
  [/openxmlformats|macroenabled|opendocument|epub/, "office"],
  [/^image\/(jpeg|png|apng|gif|webp|tiff|heic|heif|avif)$/, "image"],
];

/** The text formats that a first look takes for plain text or XML. */
const BY_EXTENSION = new Map<string, TextFormat>([
  ["mbox", "mail"],
  ["mht", "mail"],
  ["mhtml", "mail"],
  ["xhtml", "html"],
]);

/** `undefined` for a type whose text cannot be read. */
export function textFormatOf(type: FileType, extension: string): TextFormat | undefined {
  const known = BY_MIME.find(([pattern]) => pattern.test(type.mime))?.[1];
  const isText = isTextual(type) || type.kind === "code";
  return known ?? (isText ? (BY_EXTENSION.get(extension) ?? "plain") : undefined);
}
