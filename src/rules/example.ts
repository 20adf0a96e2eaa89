import type { FactValue } from "../facts/definition.js";
import type { FactName } from "../facts/table.js";
import type { Action } from "../model/config.js";
import type { Rule } from "./rule.js";

/** What a rule is to do with a file: give it this path, take this action, or pass it by. */
export type Expectation = { to: string } | { action: Action } | { match: false };

/** A made-up file, written under a rule as a test of it. */
export interface Example {
  line: number;
  path: string;
  /** The facts that are written out. Others follow from these, or are missing. */
  facts: Partial<Record<FactName | `my.${string}`, FactValue>>;
  expects: Expectation;
  /** The rules of the same config or pack, in order. A config may overrule a pack without failing the pack's tests. */
  among: readonly Rule[];
}
