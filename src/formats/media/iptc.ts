import { parseRoughDate, parseWallTime } from "../calendar.js";
import { fieldText, type Findings } from "./findings.js";
import type { Region } from "./region.js";

const MARKER = 0x1c;
const APPLICATION_RECORD = 2;
const ENTRY = { keyword: 25, date: 55, time: 60, headline: 105, caption: 120 };
const WANTED = Object.values(ENTRY);

/** Each entry of an IPTC block is a marker, a record, a number, a length and the text. */
export function* iptcEntries(block: Region, wanted?: readonly number[]): Generator<[entry: number, text: Buffer]> {
  for (let at = 0; at + 5 <= block.length && block.big(at, 1) === MARKER;) {
    const [entry, length] = [block.big(at + 2, 1), block.big(at + 3, 2)];
    if (block.big(at + 1, 1) === APPLICATION_RECORD && (wanted?.includes(entry) ?? true))
      yield [entry, block.upTo(at + 5, length)];
    at += 5 + length;
  }
}

export function readIptc(block: Region, found: Findings): void {
  let [date, time] = ["", ""];
  for (const [entry, bytes] of iptcEntries(block, WANTED)) {
    const text = fieldText(bytes);
    if (entry === ENTRY.date) date = text.replace(/^(\d{4})(\d\d)(\d\d)/, "$1:$2:$3");
    else if (entry === ENTRY.time) time = text.replace(/^(\d\d)(\d\d)(\d\d)/, "$1:$2:$3");
    else found.caption(text);
    if (entry === ENTRY.keyword) found.keyword(text);
    if (entry === ENTRY.caption) found.description(text);
  }
  found.date("iptc", parseWallTime(`${date} ${time}`) ?? parseRoughDate(date));
}
