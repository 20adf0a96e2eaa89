import iconv from "iconv-lite";
import { TextBuilder } from "./builder.js";
import { dayInStamp, type Notes } from "./notes.js";

const TOKEN = /\\([a-z]{1,32})(-?\d{1,10})? ?|((?:\\'[\da-f]{2}){1,4096})|\\([^a-z])|([{}])|([^\\{}\r\n]+)/gi;
const NOT_TEXT = new Set("fonttbl colortbl stylesheet info pict object listtable fldinst".split(" "));
const CHARACTERS = new Map(
  Object.entries({
    ...{ par: "\n", line: "\n", row: "\n", page: "\n", sect: "\n", "\n": "\n", "\r": "\n", tab: "\t", cell: "\t" },
    ...{ emdash: "—", endash: "–", lquote: "‘", rquote: "’", ldblquote: "“", rdblquote: "”", bullet: "•" },
    ...{ "~": " ", _: "-", "\\": "\\", "{": "{", "}": "}" },
  }),
);

/** The code page of each `\fcharset`. A font with another has that of the document. */
const CODE_PAGES: Record<string, string | undefined> = {
  ...{ 77: "macintosh", 128: "cp932", 129: "cp949", 134: "cp936", 136: "cp950", 161: "cp1253", 162: "cp1254" },
  ...{ 163: "cp1258", 177: "cp1255", 178: "cp1256", 186: "cp1257", 204: "cp1251", 222: "cp874", 238: "cp1250" },
};
const CREATED = /\\creatim\s*\\yr(\d{4})\s*\\mo(\d\d?)\s*\\dy(\d\d?)/;

interface Group {
  /** Where its words go, if anywhere. */
  into: "text" | "title" | "author" | undefined;
  font?: string | undefined;
  /** So many characters follow each Unicode character, for readers that do not know it. */
  standIns: number;
}

export function rtfText(bytes: Buffer, notes: Notes): string {
  const [source, text] = [bytes.toString("latin1"), new TextBuilder()];
  const outer: Group[] = [];
  const codePages = new Map<string | undefined, string | undefined>();
  let group: Group = { into: "text", standIns: 1 };
  let [codePage, usualFont, toSkip, isAtStart] = ["cp1252", "0", 0, false];
  const write = (piece: string): void => {
    if (group.into === "text") text.add(piece);
    else if (group.into) notes[group.into] = (notes[group.into] ?? "") + piece;
  };
  const obey = (control: string, number: string | undefined): void => {
    // A star hides its group only as the group's first word.
    if (NOT_TEXT.has(control) || (control === "*" && isAtStart)) group.into = undefined;
    else if ((control === "title" || control === "author") && !group.into) group.into = control;
    else if (control === "objdata") notes.unread.add("an embedded object");
    else if (control === "ansicpg" && iconv.encodingExists(`cp${number ?? ""}`)) codePage = `cp${number ?? ""}`;
    else if (control === "deff") usualFont = number ?? usualFont;
    else if (control === "f" || control === "plain") group.font = number;
    else if (control === "fcharset") codePages.set(group.font, CODE_PAGES[number ?? ""]);
    else if (control === "uc") group.standIns = Math.max(0, Number(number ?? 1));
    else if (control === "u") {
      write(String.fromCharCode(Number(number)));
      toSkip = group.standIns;
    } else write(CHARACTERS.get(control) ?? "");
  };
  for (const [, word, number, hex, symbol, brace, plain] of source.matchAll(TOKEN)) {
    const control = word ?? symbol;
    if (brace === "{") outer.push({ ...group });
    else if (brace === "}") group = outer.pop() ?? group;
    else if (control === undefined) {
      const run =
        hex === undefined ? Buffer.from(plain ?? "", "latin1") : Buffer.from(hex.replaceAll("\\'", ""), "hex");
      if (group.into) write(iconv.decode(run.subarray(toSkip), codePages.get(group.font ?? usualFont) ?? codePage));
      toSkip = Math.max(0, toSkip - run.length);
    } else obey(control, number);
    isAtStart = brace === "{" || (isAtStart && plain?.trim() === "");
  }
  const created = CREATED.exec(source)?.slice(1);
  notes.created = dayInStamp(created?.map((part) => part.padStart(2, "0")).join("-"));
  return text.toString();
}
