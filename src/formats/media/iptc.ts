import { fieldText, type Findings } from "./findings.js";
import type { Region } from "./region.js";

const MARKER = 0x1c;
const APPLICATION_RECORD = 2;
const ENTRY = { keyword: 25, headline: 105, caption: 120 };
const WANTED = Object.values(ENTRY);

/** Each entry of an IPTC block is a marker, a record, a number, a length and the text. */
export function readIptc(block: Region, found: Findings): void {
  for (let at = 0; at + 5 <= block.length && block.big(at, 1) === MARKER;) {
    const [entry, length] = [block.big(at + 2, 1), block.big(at + 3, 2)];
    if (block.big(at + 1, 1) === APPLICATION_RECORD && WANTED.includes(entry)) {
      const text = fieldText(block.upTo(at + 5, length));
      found.caption(text);
      if (entry === ENTRY.keyword) found.keyword(text);
      if (entry === ENTRY.caption) found.description(text);
    }
    at += 5 + length;
  }
}
