import { join } from "node:path/posix";
import type { ContentSettings, Endpoint, LlmSettings, SpeechSettings } from "../content/settings.js";
import { PII_KINDS } from "../facts/pii-kinds.js";
import type { OcrSettings } from "../formats/documents/ocr-programs.js";
import { asList } from "../model/collections.js";
import { parseSeconds, parseSize } from "../model/quantities.js";
import type { Found } from "./layers.js";
import type { Spot } from "./spot.js";
import type { WrittenContent } from "./written.js";

type Amount = string | number;
type WrittenEndpoint = NonNullable<WrittenContent["speech" | "llm"]>;

const USUAL_MAX_SIZE = 100_000_000;
/** A document is held in memory while it is read. */
const LARGEST_MAX_SIZE = 1_000_000_000;
const USUAL_TIMEOUT = 120;
const LONGEST_SECONDS = 7 * 86_400;

function readSeconds(written: Amount | undefined, usual: number, spot: Spot): number {
  const seconds = written === undefined ? usual : parseSeconds(written);
  if (seconds !== undefined && seconds > 0 && seconds <= LONGEST_SECONDS) return seconds;
  spot.mistake(`"${written ?? ""}" is not a length of time of up to a week. Write it like 30s or 2 min.`);
  return usual;
}

function readMaxSize(written: Amount | undefined, spot: Spot): number {
  const bytes = written === undefined ? USUAL_MAX_SIZE : parseSize(written);
  if (bytes !== undefined && bytes <= LARGEST_MAX_SIZE) return bytes;
  spot.mistake(`"${written ?? ""}" is not a size of up to 1 GB. Write it like 20 MB.`);
  return USUAL_MAX_SIZE;
}

function readOcr(written: WrittenContent["ocr"], spot: Spot): OcrSettings | undefined {
  if (!written) return undefined;
  const { languages = [], maxPages = 100 } = written === true ? {} : written;
  const names = asList(languages).flatMap((each) => each?.match(/[^\s+,]+/g) ?? []);
  if (names.some((name) => !/^[A-Za-z][\w/]+$/.test(name)))
    spot.below("languages").mistake("Give tesseract's names for languages, such as [eng, deu].");
  return { languages: names.length > 0 ? names : ["eng"], maxPages };
}

function readEndpoint(written: WrittenEndpoint, usualTimeout: number, spot: Spot): Endpoint {
  const { model = "whisper-1", apiKeyEnv, retries = 4 } = written;
  const url = spot.below("url").expand(written.url).trim();
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unset variable has had its own message.
  if (!/^https?:$/.test(parsed?.protocol ?? "") && !url.includes("${"))
    spot.below("url").mistake('Give a whole address, such as "http://localhost:11434/v1".');
  else if (parsed?.username || parsed?.password)
    spot.below("url").mistake('Keep the key out of the config. Name a variable that holds it with "apiKeyEnv".');
  if (apiKeyEnv !== undefined && !/^[A-Za-z_]\w*$/.test(apiKeyEnv))
    spot.below("apiKeyEnv").mistake("Give only the name of a variable, such as OPENAI_API_KEY.");
  const timeout = readSeconds(written.timeout, usualTimeout, spot.below("timeout"));
  return { url, model: spot.below("model").expand(model), apiKeyEnv, timeout, retries };
}

function readSpeech(written: NonNullable<WrittenContent["speech"]>, spot: Spot): SpeechSettings {
  const maxDuration = readSeconds(written.maxDuration, 7200, spot.below("maxDuration"));
  return { ...readEndpoint(written, 600, spot), language: written.language, maxDuration };
}

function readLlm(written: NonNullable<WrittenContent["llm"]>, spot: Spot): LlmSettings {
  const { labels = [], allowPii = false, maxCharacters = 6000 } = written;
  return {
    ...readEndpoint(written, 120, spot),
    labels: [...new Set(labels.filter((label) => label !== undefined))],
    allowPii: PII_KINDS.filter((kind) => (typeof allowPii === "boolean" ? allowPii : allowPii.includes(kind))),
    maxCharacters,
  };
}

export function readContent(found: Found<WrittenContent> | undefined, state: string): ContentSettings {
  const usual = { file: join(state, "labels.json"), minConfidence: 0.7 };
  if (!found) return { maxSize: USUAL_MAX_SIZE, timeout: USUAL_TIMEOUT, learned: usual };
  const { value, spot } = found;
  const { file, minConfidence = usual.minConfidence } = value.learned ?? {};
  return {
    maxSize: readMaxSize(value.maxSize, spot.below("maxSize")),
    timeout: readSeconds(value.timeout, USUAL_TIMEOUT, spot.below("timeout")),
    ocr: readOcr(value.ocr, spot.below("ocr")),
    speech: value.speech && readSpeech(value.speech, spot.below("speech")),
    llm: value.llm && readLlm(value.llm, spot.below("llm")),
    learned: { file: file === undefined ? usual.file : spot.below("learned", "file").path(file), minConfidence },
  };
}
