/** What a document says of itself, beside its text. */
export interface DocumentInfo {
  title?: string | undefined;
  author?: string | undefined;
  /** The day on which the file was made, as YYYY-MM-DD. */
  created?: string | undefined;
  pages?: number | undefined;
}

/** What a parser notes while it collects the text. */
export interface Notes extends DocumentInfo {
  /** The parts that may say something and were not read, in words such as "its scripts". They never quote the file. */
  unread: Set<string>;
}

/** The text of each page of a PDF, or the whole text of anything else. */
export interface Parsed extends Notes {
  texts: string[];
}

export const SCANNED_PAGES = "its scanned pages, as `content.ocr` is off";

/** Less than this on a page is a page number or a scanner's stamp, not the page's text. */
const FEWEST_LETTERS = 32;

export const seemsScanned = (page: string): boolean => page.replace(/[^\p{L}]+/gu, "").length < FEWEST_LETTERS;

/** The day in a time such as 2023-03-14T10:00:00Z, or a PDF's D:20230314100000. */
export function dayInStamp(stamp: string | undefined): string | undefined {
  return /^\s*(?:D:)?((?:19|20)\d\d)-?(\d\d)-?(\d\d)/
    .exec(stamp ?? "")
    ?.slice(1)
    .join("-");
}
