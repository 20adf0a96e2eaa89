import type { TextFacts } from "../facts/families/text.js";
import { localInsight } from "./insight.js";
import { findPii, kindsOf } from "./pii/find.js";
import { traitsOf } from "./traits.js";

/** The content of a made-up file. A label takes a model, so an example must state it. */
export function givenContent(text: string): TextFacts {
  return {
    hasModel: false,
    text: () => text,
    pii: () => kindsOf(findPii(text)),
    info: () => undefined,
    traits: () => traitsOf(text, undefined),
    insight: () => localInsight(text),
    label: () => undefined,
  };
}
