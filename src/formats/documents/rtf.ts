import iconv from "iconv-lite";
import { TextBuilder } from "./builder.js";

const TOKEN = /\\([a-z]{1,32})(-?\d{1,10})? ?|((?:\\'[\da-f]{2}){1,4096})|\\([^a-z])|([{}])|([^\\{}\r\n]+)/gi;
const NOT_TEXT = new Set("* fonttbl colortbl stylesheet info pict object listtable fldinst".split(" "));
const CHARACTERS = new Map(
  Object.entries({
    ...{ par: "\n", line: "\n", row: "\n", page: "\n", sect: "\n", "\n": "\n", "\r": "\n", tab: "\t", cell: "\t" },
    ...{ emdash: "—", endash: "–", lquote: "‘", rquote: "’", ldblquote: "“", rdblquote: "”", bullet: "•" },
    ...{ "~": " ", _: "-", "\\": "\\", "{": "{", "}": "}" },
  }),
);

export function rtfText(bytes: Buffer): string {
  const text = new TextBuilder();
  const outer: (typeof group)[] = [];
  /** `standIns` characters follow each Unicode character, for readers that do not know it. */
  let group = { isText: true, standIns: 1 };
  let [codePage, toSkip] = ["cp1252", 0];
  const write = (piece: string): void => (group.isText ? text.add(piece) : undefined);
  for (const [, word, number, hex, symbol, brace, plain] of bytes.toString("latin1").matchAll(TOKEN)) {
    const control = word ?? symbol;
    if (brace === "{") outer.push({ ...group });
    else if (brace === "}") group = outer.pop() ?? group;
    else if (control === undefined) {
      const run =
        hex === undefined ? Buffer.from(plain ?? "", "latin1") : Buffer.from(hex.replaceAll("\\'", ""), "hex");
      if (group.isText) write(iconv.decode(run.subarray(toSkip), codePage));
      toSkip = Math.max(0, toSkip - run.length);
    } else if (NOT_TEXT.has(control)) group.isText = false;
    else if (control === "ansicpg" && iconv.encodingExists(`cp${number ?? ""}`)) codePage = `cp${number ?? ""}`;
    else if (control === "uc") group.standIns = Math.max(0, Number(number ?? 1));
    else if (control === "u") {
      write(String.fromCharCode(Number(number)));
      toSkip = group.standIns;
    } else write(CHARACTERS.get(control) ?? "");
  }
  return text.toString();
}
