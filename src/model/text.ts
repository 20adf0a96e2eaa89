/** The byte order mark that bytes start with, in hex, and its encoding. Without one, text is UTF-8. */
const MARKS = { efbbbf: "utf-8", fffe: "utf-16le", feff: "utf-16be" } as const;

export function byteOrderMark(
  start: Buffer,
): { encoding: (typeof MARKS)[keyof typeof MARKS]; length: number } | undefined {
  const hex = start.toString("hex", 0, 3);
  const [mark, encoding] = Object.entries(MARKS).find(([each]) => hex.startsWith(each)) ?? [];
  return mark && encoding ? { encoding, length: mark.length / 2 } : undefined;
}

/** The decoder for text that starts with these bytes. It drops the mark, and replaces what is not valid unless `fatal`. */
export function decoderForText(start: Buffer, fatal = false): InstanceType<typeof TextDecoder> {
  return new TextDecoder(byteOrderMark(start)?.encoding, { fatal });
}

/** A whole text file, with its line ends as "\n". Gives `undefined` for bytes that are no such text. */
export function decodeText(bytes: Buffer): string | undefined {
  let text: string;
  try {
    text = decoderForText(bytes, true).decode(bytes);
  } catch {
    return undefined;
  }
  // Zeros are valid UTF-8, but no text has them. UTF-16 without a mark does.
  return text.includes("\0") ? undefined : text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}
