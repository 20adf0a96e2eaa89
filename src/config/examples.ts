import type { FactValue } from "../facts/definition.js";
import { type FactReference, FACTS, referenceTo } from "../facts/table.js";
import { asList, isRecord } from "../model/collections.js";
import type { Example, Expectation } from "../rules/example.js";
import {
  BadOperand,
  isScalar,
  readBoolean,
  readDate,
  readNumber,
  readWholeText,
  wholeUnlessRough,
} from "../rules/operands.js";
import type { Rule } from "../rules/rule.js";
import { suggest } from "../rules/suggest.js";
import { entriesOf, type Found } from "./layers.js";
import type { Spot } from "./spot.js";
import type { WrittenExample, WrittenRule } from "./written.js";

function readValue(written: unknown, reference: FactReference): FactValue {
  if (reference.type === "list" && asList(written).every(isScalar)) return asList(written).map(String);
  if (!isScalar(written)) throw new BadOperand("Give this fact one value, or leave it out.");
  switch (reference.type) {
    case "boolean":
      return readBoolean(written);
    case "date": {
      const date = readDate(written);
      return wholeUnlessRough(date);
    }
    case "text":
      return reference.values || reference.fact === "ext" ? readWholeText(written, reference) : String(written);
    default:
      return readNumber(written, reference.type);
  }
}

function readFacts(written: Record<string, unknown>, spot: Spot, group = ""): Example["facts"] {
  const facts: Example["facts"] = {};
  for (const [key, value] of Object.entries(written)) {
    const name = group + key;
    const reference = referenceTo(name);
    const at = spot.below(key);
    if (!reference && isRecord(value)) Object.assign(facts, readFacts(value, at, `${name}.`));
    else if (!reference) at.mistake(`Unknown fact "${name}". ${suggest(name, Object.keys(FACTS))}`);
    else if (reference.part) at.mistake(`Give the whole date, such as ${reference.fact}: 2021-04-30.`);
    else if (value !== null) {
      try {
        facts[reference.member === undefined ? reference.fact : (`my.${reference.member}` as const)] = readValue(
          value,
          reference,
        );
      } catch (error) {
        if (!(error instanceof BadOperand)) throw error;
        at.mistake(error.message);
      }
    }
  }
  return facts;
}

function readExpectation({ value, spot }: Found<WrittenExample>): Expectation {
  if (["to", "action", "match"].filter((key) => key in value).length !== 1)
    spot.mistake('An example expects one of "to", "action" and "match: false".');
  if (value.to !== undefined) return { to: value.to };
  return value.action === undefined ? { match: false } : { action: value.action };
}

export function readExamples({ value, spot }: Found<WrittenRule>, among: readonly Rule[]): Example[] {
  return entriesOf({ value: value.examples ?? [], spot: spot.below("examples") }).map((example) => {
    const at = example.spot.below("facts");
    const facts = readFacts(isRecord(example.value.facts) ? example.value.facts : {}, at);
    const path = String(facts.path ?? "").replace(/^\.\//, "");
    if (/(^|\/)\.{0,2}(\/|$)/.test(path))
      at.mistake('The facts need a "path" below the source, such as "Camera/IMG_1.jpg".');
    return { line: example.spot.line, path, facts: { ...facts, path }, expects: readExpectation(example), among };
  });
}
