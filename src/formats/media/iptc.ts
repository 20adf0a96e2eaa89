import { fieldText, type Findings } from "./findings.js";
import type { Region } from "./region.js";

const MARKER = 0x1c;
const APPLICATION_RECORD = 2;
/** Keywords, headline and caption. */
const CAPTIONS = [25, 105, 120];

/** Reads the captions of an IPTC block. Each entry is a marker, a record, a number, a length and the text. */
export function readIptc(block: Region, found: Findings): void {
  for (let at = 0; at + 5 <= block.length && block.big(at, 1) === MARKER;) {
    const length = block.big(at + 3, 2);
    if (block.big(at + 1, 1) === APPLICATION_RECORD && CAPTIONS.includes(block.big(at + 2, 1)))
      found.caption(fieldText(block.upTo(at + 5, length)));
    at += 5 + length;
  }
}
