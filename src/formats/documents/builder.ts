import { TEXT_LIMITS } from "./limits.js";

/** The content is at fault, so trying again would not help. The message fits after a colon, and never quotes the file. */
export class NoText extends Error {}

export const encrypted = (): NoText => new NoText("it is encrypted");
export const damaged = (): NoText => new NoText("it is damaged");

export function requireModest(length: number): void {
  if (length > TEXT_LIMITS.characters)
    throw new NoText(`its text is past the limit of ${TEXT_LIMITS.characters / 1e6} million characters`);
}

/** Collects a document's text, and refuses to go past the limit. */
export class TextBuilder {
  #text = "";

  add(piece: string): void {
    requireModest(this.#text.length + piece.length);
    this.#text += piece;
  }

  toString(): string {
    return this.#text;
  }
}

/** Makes the same words the same characters, whichever program wrote them. */
export function tidyText(text: string): string {
  return text
    .toWellFormed()
    .replace(/\r\n?|[\v\f\u0085\u2028\u2029]/g, "\n")
    .replace(/[^\P{Cc}\n\t]|[\u00ad\u200b\u2060\ufeff]/gu, "")
    .replace(/[\u00a0\u2000-\u200a\u202f]/g, " ")
    .replace(/[\u2010\u2011]/g, "-")
    .replace(/[\ufb00-\ufb06\uff10-\uff19]/g, (character) => character.normalize("NFKC"))
    .normalize("NFC")
    .trim();
}
