import { posix } from "node:path";
import { unescape } from "node:querystring";
import { damaged, encrypted, TextBuilder } from "./builder.js";
import { htmlText } from "./html.js";
import { dayInStamp, type Notes } from "./notes.js";
import type { InnerReader } from "./parse.js";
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

/** The chapters in the order in which they are read. One can have any name, and one that is not listed still counts. */
async function chaptersOf(document: ZippedDocument, contents: string): Promise<string[]> {
  const [paths, order] = [new Map<string, string>(), new Array<string>()];
  const listing = document.visit(contents, {
    open(name, { id = "", idref = "", href = "", "media-type": type = "" }) {
      if (name === "item" && type.includes("html")) paths.set(id, posix.join(posix.dirname(contents), unescape(href)));
      if (name === "itemref") order.push(idref);
    },
  });
  await listing.catch(() => undefined);
  const listed = order.flatMap((id) => paths.get(id) ?? []);
  return [...new Set([...listed, ...paths.values(), ...document.named(/^(?!__MACOSX\/).*\.x?html?$/i)])];
}

async function readBook(document: ZippedDocument, contents: string, text: TextBuilder): Promise<void> {
  // Fonts are often scrambled in a book that is otherwise open.
  const scrambled = String(await document.bytesOf("META-INF/encryption.xml"));
  if (/URI=["'][^"']*\.(x?html?|xml)["']/.test(scrambled)) throw encrypted();
  for (const part of await chaptersOf(document, contents))
    text.add(`${htmlText(await decodeAnyText(await document.bytesOf(part)))}\n`);
}

/** Programs that make letters put HTML or RTF into a docx as it is, for Word to convert when it opens the file. */
async function importedParts(document: ZippedDocument): Promise<string[]> {
  const parts: string[] = [];
  for (const relations of document.named(/^word\/_rels\/[^/]+\.rels$/))
    await document.visit(relations, {
      open(_name, { Type = "", Target = "" }) {
        if (/\/aFChunk$/i.test(Type)) parts.push(posix.resolve("/word", Target).slice(1));
      },
    });
  return parts;
}

/** All these formats use Dublin Core's names, or ones like them. */
async function noteInfo(document: ZippedDocument, parts: readonly string[], notes: Notes): Promise<void> {
  const fields = new Map<string, string>();
  for (const part of parts) for (const [name, value] of await document.fields(part)) fields.set(name, value);
  const first = (...names: string[]): string | undefined => names.map((name) => fields.get(name)).find(Boolean);
  notes.title = first("title");
  notes.author = first("initial-creator", "creator");
  notes.created = dayInStamp(first("created", "creation-date", "date"));
  const slides = document.named(/^ppt\/slides\/[^/]+\.xml$/).length;
  notes.pages = slides || Number(first("Pages", "@page-count")) || undefined;
}

/** Reads docx, xlsx, pptx, odt, ods, odp, odg and epub. Its parts say which it is, whatever its name. */
export async function officeText(bytes: Buffer, notes: Notes, readInner: InnerReader): Promise<string> {
  // Office wraps a document with a password in its older kind of container.
  if (bytes.toString("hex", 0, 4) === "d0cf11e0" && bytes.includes("EncryptedPackage", 0, "utf16le")) throw encrypted();
  const document = await ZippedDocument.open(bytes);
  const has = (pattern: RegExp): boolean => document.named(pattern).length > 0;
  const text = new TextBuilder();
  const contents = (await document.fields("META-INF/container.xml")).get("@full-path") ?? "";
  if (has(/^(content\.xml|encrypted-package)$/)) await readOpenDocument(document, text);
  else if (has(/^META-INF\/container\.xml$/)) await readBook(document, contents, text);
  else if (!has(/^(word\/document\d*|xl\/workbook|ppt\/presentation)\.xml$/)) throw damaged();
  else {
    if (has(/^xl\//)) await readWorkbook(document, text);
    for (const part of await importedParts(document))
      text.add(`${await readInner(part, await document.bytesOf(part))}\n`);
    for (const part of PROSE_PARTS.flatMap((pattern) => document.named(pattern)))
      await document.visit(part, prose(OFFICE_OPEN_XML, text));
  }
  if (has(/^(word|ppt|xl)\/embeddings\/.|^Object \d+/)) notes.unread.add("an embedded object");
  await noteInfo(document, ["docProps/core.xml", "docProps/app.xml", "meta.xml", contents], notes);
  return text.toString();
}
