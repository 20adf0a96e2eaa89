import { damaged, encrypted, TextBuilder } from "./builder.js";
import { htmlText } from "./html.js";
import { decodeAnyText } from "./plain.js";
import { readWorkbook } from "./spreadsheet.js";
import { type XmlVisitor, ZippedDocument } from "./zipped.js";

interface Dialect {
  /** The elements whose text is shown, and those that hide all that is in them. */
  shown: readonly string[];
  hidden: readonly string[];
  /** What an element stands for. */
  signs: ReadonlyMap<string, string>;
}

const OFFICE_OPEN_XML: Dialect = {
  shown: ["t"],
  // A fallback says again what stands before it, and `tabs` only sets tab stops.
  hidden: ["Fallback", "tabs", "tabLst"],
  signs: new Map(Object.entries({ tab: "\t", br: "\n", cr: "\n", noBreakHyphen: "-" })),
};
const OPEN_DOCUMENT: Dialect = {
  shown: ["p", "h"],
  hidden: ["tracked-changes", "binary-data", "master-styles"],
  signs: new Map(Object.entries({ tab: "\t", "line-break": "\n", s: " " })),
};
const PARAGRAPHS = ["p", "h", "comment", "text"];
const CELLS = ["tc", "table-cell"];
const ROWS = ["tr", "table-row"];

/** Gives a line for each paragraph, or for each row of a table with tabs between its cells. */
function prose({ shown, hidden, signs }: Dialect, text: TextBuilder): XmlVisitor {
  let [shownDepth, hiddenDepth, gap] = [0, 0, "\n"];
  const write = (piece: string | undefined): void => {
    if (piece === undefined || hiddenDepth > 0) return;
    text.add(gap + piece);
    gap = "";
  };
  return {
    open(name) {
      if (hidden.includes(name)) hiddenDepth++;
      if (shown.includes(name)) shownDepth++;
      // A note or a text box begins in the middle of a paragraph.
      if (name === "p") gap ||= "\n";
      write(signs.get(name));
    },
    text: (piece) => write(shownDepth > 0 ? piece : undefined),
    close(name) {
      if (hidden.includes(name)) hiddenDepth--;
      if (shown.includes(name)) shownDepth--;
      if (CELLS.includes(name)) gap = "\t";
      else if (PARAGRAPHS.includes(name) || ROWS.includes(name)) gap = "\n";
    },
  };
}

/** The main text comes first, as topics and a summary go by the start. */
const PROSE_PARTS = [
  /^word\/document\d*\.xml$/,
  /^word\/(header|footer|footnotes|endnotes|comments)\d*\.xml$/,
  /^ppt\/slides\/[^/]+\.xml$/,
  /^ppt\/notesSlides\/[^/]+\.xml$/,
  /^(word|ppt|xl)\/(diagrams\/data|drawings\/drawing)\d*\.xml$|^xl\/comments\d*\.xml$/,
];

async function readOpenDocument(document: ZippedDocument, text: TextBuilder): Promise<void> {
  if ((await document.bytesOf("META-INF/manifest.xml")).includes("encryption-data")) throw encrypted();
  await document.visit("content.xml", prose(OPEN_DOCUMENT, text));
  // The headers and footers of a text. Those of slides and sheets hold only placeholders.
  const isText = (await document.bytesOf("mimetype")).includes(".text");
  if (isText) await document.visit("styles.xml", prose({ ...OPEN_DOCUMENT, hidden: ["binary-data"] }, text));
}

async function readBook(document: ZippedDocument, text: TextBuilder): Promise<void> {
  // Fonts are often scrambled in a book that is otherwise open.
  if (/\.x?html?["']/.test(String(await document.bytesOf("META-INF/encryption.xml")))) throw encrypted();
  for (const part of document.named(/\.x?html?$/i))
    text.add(`${htmlText(await decodeAnyText(await document.bytesOf(part)))}\n`);
}

/** Reads docx, xlsx, pptx, odt, ods, odp, odg and epub. Its parts say which it is, whatever its name. */
export async function officeText(bytes: Buffer): Promise<string> {
  // Office wraps a document with a password in its older kind of container.
  if (bytes.toString("hex", 0, 4) === "d0cf11e0" && bytes.includes("EncryptedPackage", 0, "utf16le")) throw encrypted();
  const document = await ZippedDocument.open(bytes);
  const has = (pattern: RegExp): boolean => document.named(pattern).length > 0;
  const text = new TextBuilder();
  if (has(/^(content\.xml|encrypted-package)$/)) await readOpenDocument(document, text);
  else if (has(/^META-INF\/container\.xml$/)) await readBook(document, text);
  else if (!has(/^(word\/document\d*|xl\/workbook|ppt\/presentation)\.xml$/)) throw damaged();
  else {
    if (has(/^xl\//)) await readWorkbook(document, text);
    for (const part of PROSE_PARTS.flatMap((pattern) => document.named(pattern)))
      await document.visit(part, prose(OFFICE_OPEN_XML, text));
  }
  return text.toString();
}
