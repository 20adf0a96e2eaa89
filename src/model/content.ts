import type { PiiKind } from "./pii-kinds.js";

/** How a file's text is got at. `image` needs OCR. */
export type TextFormat = "plain" | "html" | "rtf" | "pdf" | "office" | "mail" | "image";

export interface OcrSettings {
  /** Tesseract's names, such as `eng` and `deu`. */
  languages: string[];
  /** The most pages of one file that are read. */
  maxPages: number;
}

/** What a file says. With a `fault` there is no text, and a blank page has neither. */
export interface Extracted {
  text?: string;
  pii?: PiiKind[];
  /** Words that fit after a colon. They never quote the file. */
  fault?: string;
}

/** Raise it when extraction or the search for personal values would give another answer. */
export const TEXT_VERSION = 1;

/** The limits that no config moves. */
export const TEXT_LIMITS = { characters: 16_000_000, unpackedBytes: 512_000_000, memoryBytes: 1_500_000_000 };

/** An OpenAI-compatible server. */
export interface Endpoint {
  url: string;
  model: string;
  /** The name of the environment variable that holds the key. */
  apiKeyEnv?: string | undefined;
  /** Seconds for one request. */
  timeout: number;
  retries: number;
}

export interface LlmSettings extends Endpoint {
  labels: string[];
  /** The kinds of personal value that a file may hold and still be sent. */
  allowPii: readonly PiiKind[];
  maxCharacters: number;
}

export interface SpeechSettings extends Endpoint {
  language?: string | undefined;
  /** Seconds. */
  maxDuration: number;
}

export interface ContentSettings {
  maxSize: number;
  /** Seconds for one document, or for one page of OCR. */
  timeout: number;
  ocr?: OcrSettings | undefined;
  speech?: SpeechSettings | undefined;
  llm?: LlmSettings | undefined;
  /** The file that `refinery learn` writes, and how sure a label must be. */
  learned: { file: string; minConfidence: number };
}
