import type { DocumentInfo } from "../../formats/documents/notes.js";
import type { WallTime } from "../../model/moment.js";
import { PII_KINDS, type PiiKind } from "../pii-kinds.js";
import { Cost, type FactFamily, type FactSource } from "../definition.js";

/** What a text is about. No part of it holds a personal value. */
export interface Insight {
  topics?: string[] | undefined;
  summary?: string | undefined;
  label?: string | undefined;
}

/** What is worked out from a document's words. */
export interface TextTraits {
  date?: WallTime | undefined;
  words?: number;
  language?: string | undefined;
}

/** Gives the facts that come from what a file says. content/ implements it, and has their caches and versions. */
export interface TextFacts {
  /** A model or the learned labels have a say, and can change while the config stays the same. */
  readonly hasModel: boolean;
  text(source: FactSource): string | undefined;
  pii(source: FactSource): readonly PiiKind[] | undefined;
  info(source: FactSource): DocumentInfo | undefined;
  traits(source: FactSource): TextTraits | undefined;
  insight(source: FactSource): Insight | undefined;
  label(source: FactSource): string | undefined;
}

function piiOf(source: FactSource): readonly PiiKind[] | undefined {
  const kinds = source.content?.pii(source);
  return kinds?.length ? kinds : undefined;
}

export const TEXT_FACTS = {
  text: {
    type: "text",
    cost: Cost.text,
    isPrivate: true,
    about: "What the file says. No layout can hold it.",
    get: (source) => source.content?.text(source),
  },
  pii: {
    type: "list",
    cost: Cost.text,
    values: PII_KINDS,
    about: "The kinds of personal value in `text`; missing if there are none.",
    get: piiOf,
  },
  topics: {
    type: "list",
    cost: Cost.model,
    about: "Up to five keywords of `text`, the weightiest first.",
    get: (source) => source.content?.insight(source)?.topics,
  },
  summary: {
    type: "text",
    cost: Cost.model,
    isPrivate: true,
    about: "One sentence on `text`, with personal values masked.",
    get: (source) => source.content?.insight(source)?.summary,
  },
  label: {
    type: "text",
    cost: Cost.model,
    about: "Its class, from `refinery learn` or `content.llm`.",
    get: (source) => source.content?.label(source),
  },
} satisfies FactFamily;
