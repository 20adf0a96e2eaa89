import { getDocumentProxy } from "unpdf";
import { isRecord } from "../../model/collections.js";
import { encrypted, requireModest, TextBuilder } from "./builder.js";
import { dayInStamp, type Notes, SCANNED_PAGES, seemsScanned } from "./notes.js";

/** What was typed into a form, or written in a note. Neither is part of the page's own text. */
function annotationText(annotation: unknown): string[] {
  if (!isRecord(annotation) || annotation.fieldType === "Btn" || annotation.subtype === "Popup") return [];
  const note = isRecord(annotation.contentsObj) ? annotation.contentsObj.str : undefined;
  return [annotation.fieldValue, note].flat().filter((text): text is string => typeof text === "string" && text !== "");
}

async function noteInfo(pdf: Awaited<ReturnType<typeof getDocumentProxy>>, notes: Notes): Promise<void> {
  const { info, metadata } = await pdf.getMetadata().catch(() => ({ info: undefined, metadata: undefined }));
  const field = (key: string, inXmp: string): string | undefined => {
    const xmp = metadata as { get(name: string): unknown } | null | undefined;
    const values = [isRecord(info) ? info[key] : undefined, xmp?.get(inXmp)].flat();
    return values.find((value): value is string => typeof value === "string" && value.trim() !== "");
  };
  notes.title = field("Title", "dc:title");
  notes.author = field("Author", "dc:creator");
  notes.created = dayInStamp(field("CreationDate", "xmp:createdate"));
  notes.pages = pdf.numPages;
  if (await pdf.getAttachments().catch(() => undefined)) notes.unread.add("an attached file");
}

/** The text of each page. That of a scanned one is empty. */
export async function pdfPages(bytes: Buffer, notes: Notes): Promise<string[]> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 }).catch((error: unknown) => {
    throw isRecord(error) && error.name === "PasswordException" ? encrypted() : error;
  });
  try {
    const pages: string[] = [];
    for (let length = 0; pages.length < pdf.numPages;) {
      const page = await pdf.getPage(pages.length + 1);
      const text = new TextBuilder();
      for (const item of (await page.getTextContent()).items)
        if ("str" in item) text.add(item.hasEOL ? `${item.str}\n` : item.str);
      for (const typed of (await page.getAnnotations()).flatMap(annotationText)) text.add(`\n${typed}`);
      page.cleanup();
      pages.push(text.toString());
      requireModest((length += text.toString().length));
    }
    await noteInfo(pdf, notes);
    // A page with few words is only blank in a file that holds no picture. A picture's dictionary is never compressed.
    const mayHoldScans = bytes.includes("/Image") && /\/Subtype\s*\/Image/.test(bytes.toString("latin1"));
    if (mayHoldScans && pages.some(seemsScanned)) notes.unread.add(SCANNED_PAGES);
    return pages;
  } finally {
    await pdf.destroy();
  }
}
