import { isUtf8 } from "node:buffer";
import { TEXT_LIMITS } from "../../model/content.js";
import { NoText, requireModest } from "./builder.js";

const SAMPLE_BYTES = 64 * 1024;
const BYTE_ORDER_MARKS = { fffe0000: "utf-32le", "0000feff": "utf-32be", fffe: "utf-16le", feff: "utf-16be" };
const DECLARED = /<meta\s[^>]{0,200}charset\s*=\s*["']?([\w-]+)|^<\?xml[^>]{0,200}encoding=["']([\w-]+)/i;
const WESTERN = "windows-1252";

/** Without a mark, UTF-16 shows by the zero in every other byte of its spaces, digits and Latin letters. */
function wideEncodingOf(sample: Buffer): string | undefined {
  const start = sample.toString("hex", 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  let [even, odd] = [0, 0];
  for (let at = sample.indexOf(0); at >= 0; at = sample.indexOf(0, at + 1)) {
    if (at % 2 === 0) even++;
    else odd++;
  }
  if (Math.max(even, odd) < sample.length / 20 || Math.min(even, odd) > Math.max(even, odd) / 10) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** A few bad bytes, as a cut or a careless edit leaves them, do not make it another encoding. */
function isMostlyUtf8(sample: Buffer): boolean {
  const wide = sample.toString().replace(/[\0-\x7f]+/g, "");
  const bad = wide.split("\uFFFD").length - 1;
  return wide.length - bad >= bad * 4;
}

async function guessEncoding(sample: Buffer): Promise<string> {
  const { analyse } = await import("chardet");
  const guesses = analyse(sample).filter(({ name }) => !/^(UTF|ASCII|ISO-2022)/i.test(name));
  const [best] = guesses;
  const western = guesses.find(({ name }) => /^(ISO-8859-1|windows-1252)$/.test(name));
  // A short text gives little to go by. Accents that stand alone among Latin letters are most often Western.
  const text = sample.toString("latin1");
  const isLatin = (text.match(/[\x80-\xff]{3}/g)?.length ?? 0) * 12 <= (text.match(/[\x80-\xff]/g)?.length ?? 0);
  if (!best || best === western) return WESTERN;
  if (!isLatin) return best.name;
  const isOtherLatin = /8859-[29]$|125[04]$/.test(best.name);
  return isOtherLatin && best.confidence > 1.5 * Math.max(western?.confidence ?? 0, 10) ? best.name : WESTERN;
}

async function decode(bytes: Buffer): Promise<string> {
  const head = bytes.subarray(0, SAMPLE_BYTES);
  const wide = wideEncodingOf(head);
  if (wide === undefined && isUtf8(bytes)) {
    const isJis = head.includes("\x1b$B") && head.includes("\x1b(");
    return isJis ? new TextDecoder("iso-2022-jp").decode(bytes) : bytes.toString();
  }
  const { default: iconv } = await import("iconv-lite");
  if (wide !== undefined) return iconv.decode(bytes, wide);
  const from = Math.max(0, bytes.findIndex((byte) => byte >= 0x80) - 1024);
  const sample = bytes.subarray(from, from + SAMPLE_BYTES);
  if (isMostlyUtf8(sample)) return bytes.toString();
  const [, inHtml, inXml] = DECLARED.exec(head.toString("latin1", 0, 4096)) ?? [];
  const declared = (inHtml ?? inXml ?? "").replace(/^(iso-8859-1|latin1|us-ascii)$/i, WESTERN);
  const encoding =
    /^(utf|$)/i.test(declared) || !iconv.encodingExists(declared) ? await guessEncoding(sample) : declared;
  return iconv.decode(bytes, iconv.encodingExists(encoding) ? encoding : WESTERN);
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
