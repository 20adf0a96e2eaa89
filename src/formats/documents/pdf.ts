import { getDocumentProxy } from "unpdf";
import { isRecord } from "../../model/collections.js";
import { encrypted, requireModest, TextBuilder } from "./builder.js";

/** What was typed into a form, or written in a note. Neither is part of the page's own text. */
function annotationText(annotation: unknown): string[] {
  if (!isRecord(annotation) || annotation.fieldType === "Btn" || annotation.subtype === "Popup") return [];
  const note = isRecord(annotation.contentsObj) ? annotation.contentsObj.str : undefined;
  return [annotation.fieldValue, note].flat().filter((text): text is string => typeof text === "string" && text !== "");
}

/** The text of each page. That of a scanned one is empty. */
export async function pdfPages(bytes: Buffer): Promise<string[]> {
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
    return pages;
  } finally {
    await pdf.destroy();
  }
}
