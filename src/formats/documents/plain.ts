import { isUtf8 } from "node:buffer";
import { NoText, requireModest } from "./builder.js";
import { TEXT_LIMITS } from "./limits.js";

const SAMPLE_BYTES = 64 * 1024;

async function decode(bytes: Buffer): Promise<string> {
  // chardet is slow, and takes UTF-8 with few accents for Latin-1. So it is asked only about what is not UTF-8.
  if (isUtf8(bytes)) return bytes.toString();
  const [{ analyse }, { default: iconv }] = await Promise.all([import("chardet"), import("iconv-lite")]);
  const best = analyse(bytes.subarray(0, SAMPLE_BYTES)).find(({ name }) => iconv.encodingExists(name));
  return iconv.decode(bytes, best?.name ?? "utf-8");
}

/** Decodes text in whichever encoding it was saved. */
export async function decodeAnyText(bytes: Buffer): Promise<string> {
  const text = await decode(bytes);
  const head = text.slice(0, SAMPLE_BYTES);
  const controls = head.match(/[^\P{Cc}\s\b\x1b]/gu)?.length ?? 0; // eslint-disable-line no-control-regex -- logs hold colour codes
  if (controls > 2 + head.length / 20) throw new NoText("it holds binary data, not text");
  return text;
}

export async function plainText(bytes: Buffer): Promise<string> {
  // No encoding takes more than four bytes for a character.
  if (bytes.length > 4 * TEXT_LIMITS.characters) requireModest(Infinity);
  return decodeAnyText(bytes);
}
