import { isMoment } from "../facts/definition.js";
import { describeFact } from "../facts/describe.js";
import { type FactName, FACTS, type Subject } from "../facts/table.js";
import { asList, isRecord } from "../model/collections.js";
import { isRough } from "../model/moment.js";
import { compileCondition } from "./condition.js";
import type { Rule } from "./rule.js";

const LONGEST_TEST = 60;

const cutShort = (text: string): string => (text.length > LONGEST_TEST ? `${text.slice(0, LONGEST_TEST - 1)}…` : text);

/** A test as it might be written in YAML, cut short. */
function asWritten(test: unknown): string {
  const flow = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(flow).join(", ")}]`;
    if (!isRecord(value)) return String(value);
    return `{ ${Object.entries(value)
      .map(([key, inner]) => `${key}: ${flow(inner)}`)
      .join(", ")} }`;
  };
  return cutShort(flow(test));
}

function valuesOf(names: Iterable<FactName>, subject: Subject): string {
  const described = [...names].map((name) => {
    const text = describeFact(name, subject);
    return text === undefined ? `it has no ${name}` : `${name} is ${text === "" ? "empty" : cutShort(text)}`;
  });
  return described.join(", ");
}

function failedTest(when: unknown, subject: Subject): string | undefined {
  for (const [key, test] of Object.entries(isRecord(when) ? when : {})) {
    const usedFacts = new Set<FactName>();
    if (compileCondition({ [key]: test }, { usedFacts, mistake: () => undefined }).holds(subject)) continue;
    const inner = key === "all" ? asList(test).map((part) => failedTest(part, subject)) : [];
    const values = valuesOf(usedFacts, subject);
    const wanted = `${key}: ${asWritten(test)}`;
    return inner.find((why) => why !== undefined) ?? `${values}; the rule wants ${wanted}`;
  }
  return undefined;
}

/** Says why a rule passes a file by, or gives `undefined` if it would take it. */
export function whyNot(rule: Rule, { facts, clock, giveUp }: Subject): string | undefined {
  const subject: Subject = { facts, clock, giveUp, extras: {} };
  if (!rule.matches(subject)) return failedTest(rule.when, subject) ?? "its condition does not hold";
  const missing = new Set<string>();
  const watched: Subject["facts"] = (name, member) => {
    const value = facts(name, member);
    if (value === undefined || value === "") missing.add(member === undefined ? name : `${name}.${member}`);
    else if (FACTS[name].type === "date" && isMoment(value) && isRough(value)) missing.add(`a more exact ${name}`);
    return value;
  };
  if (!rule.layout || rule.layout.render({ ...subject, facts: watched }) !== undefined) return undefined;
  return `the layout needs ${[...missing].join(" and ") || "a value"}, which the file lacks`;
}
