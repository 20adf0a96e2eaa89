import { isUtf8 } from "node:buffer";

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte order mark. */
export function decodeText(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  const isEven = bytes.length % 2 === 0;
  let text: string;
  if (isEven && ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))) {
    text = bytes.toString("utf16le");
  } else if (isEven && ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))) {
    text = Buffer.from(bytes).swap16().toString("utf16le");
  } else if (isUtf8(bytes)) {
    text = bytes.toString();
  } else {
    return undefined;
  }
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}
