import type { Insight } from "../content/insight.js";
import type { PiiKind } from "../content/pii/kinds.js";
import type { FactName } from "../model/facts.js";
import type { FactGetters, FactSource } from "./file-facts.js";

/** Gives the facts that come from what a file says. */
export interface Content {
  text(source: ContentSource): string | undefined;
  pii(source: ContentSource): readonly PiiKind[] | undefined;
  insight(source: ContentSource): Insight | undefined;
  label(source: ContentSource): string | undefined;
}

export interface ContentSource extends FactSource {
  /** It is there only if a config or a command asks for such a fact. */
  readonly content?: Content | undefined;
  /** Has the question asked again once `errand` has run. It runs once for all the questions that wait for it. */
  postpone?(errand: () => Promise<void>): void;
}

export const CONTENT_FACTS = {
  text: (source: ContentSource) => source.content?.text(source),
  pii(source: ContentSource) {
    const kinds = source.content?.pii(source);
    return kinds?.length ? kinds : undefined;
  },
  topics: (source: ContentSource) => source.content?.insight(source)?.topics,
  summary: (source: ContentSource) => source.content?.insight(source)?.summary,
  label: (source: ContentSource) => source.content?.label(source),
} satisfies Partial<FactGetters<FactName>>;
