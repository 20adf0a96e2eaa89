import type { PiiKind } from "../facts/pii-kinds.js";
import type { OcrSettings } from "../formats/documents/ocr-programs.js";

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
