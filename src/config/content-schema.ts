import { PII_KINDS } from "../facts/pii-kinds.js";
import { amount, count, type Schema, text, texts } from "./schema-parts.js";

const section = <const Properties extends Record<string, Schema>, const Required extends keyof Properties = never>(
  description: string,
  properties: Properties,
  required: readonly Required[] = [],
) => ({ type: "object", description, properties, required, additionalProperties: false }) as const;

const endpoint = (url: string, timeout: string) =>
  ({
    url: text(url),
    apiKeyEnv: text("The name of the environment variable that holds the key. Default: no key is sent."),
    timeout: amount(`The time for one request. Default: ${timeout}.`),
    retries: count(0, 10, "How often a request that fails is tried again. Default: 4."),
  }) as const;

const OCR = section("Reads pictures and scanned PDFs with tesseract. `true` takes the defaults.", {
  languages: texts("Tesseract's names for the languages of your scans. Default: `eng`."),
  maxPages: count(1, 10_000, "A file with more scanned pages has no text. Default: 100."),
});

const SPEECH = {
  ...endpoint(
    "The address of whisper.cpp's server, such as `http://localhost:8080/inference`, or of an OpenAI-compatible one.",
    "10 min",
  ),
  model: text("The model's name. Default: `whisper-1`."),
  language: text(
    "The language that is spoken, such as `en`. Default: `auto` for whisper.cpp's `/inference`, and else none.",
  ),
  maxDuration: amount("A longer recording has no text. Default: 2 h."),
} as const;

const LLM = {
  ...endpoint("The address of an OpenAI-compatible server, such as `http://localhost:11434/v1`.", "2 min"),
  model: text("The model's name."),
  labels: { type: "array", items: { type: "string", minLength: 1 }, description: "The values that `label` may have." },
  allowPii: {
    type: ["boolean", "array"],
    items: { type: "string", enum: PII_KINDS },
    description: "`true`, or the kinds of `pii` that a file may hold and still be sent. Default: none.",
  },
  maxCharacters: count(100, 1_000_000, "How much of a text is sent. Default: 6,000."),
} as const;

/** Only a config can say this, and no pack: it names where text may be sent. */
export const CONTENT = section("How the text of files is read.", {
  maxSize: amount("A larger document has no text. Default: 100 MB."),
  timeout: amount("The time for one document, and for each page of OCR. Default: 2 min."),
  ocr: { ...OCR, type: ["boolean", "object"] },
  speech: section("Has a server transcribe sound and video files.", SPEECH, ["url"]),
  llm: section("Has a language model give `topics`, `summary` and `label`.", LLM, ["url", "model"]),
  learned: section("What `refinery learn` has learned.", {
    file: text("Where `refinery learn` keeps its result. Default: in the state folder."),
    minConfidence: {
      type: "number",
      minimum: 0,
      maximum: 1,
      description: "Below this chance of being right there is no `label`. Default: 0.7.",
    },
  }),
});
