import { FACT_REFERENCES, type FactName, type FactReference, referenceTo } from "../facts/table.js";
import { suggest } from "./suggest.js";

export type KeyPath = readonly (string | number)[];

/** Where a part of a config reports its mistakes, and the facts that it uses. */
export interface Compiler {
  /** `at` is relative to the part being compiled. With `onKey`, the key is at fault and not its value. */
  mistake(at: KeyPath, message: string, onKey?: boolean): void;
  usedFacts: Set<FactName>;
  /** The names under `my.` that the config sets. Without it, any is taken. */
  myFacts?: ReadonlySet<string> | undefined;
}

/** The fact that a name stands for, if there is one. */
export function factNamed(name: string, { myFacts }: Compiler): FactReference | undefined {
  const reference = referenceTo(name);
  return reference?.member === undefined || myFacts?.has(name) !== false ? reference : undefined;
}

/** What to say of a name that is no fact. `others` are the further names that would fit there. */
export function adviceOn(name: string, { myFacts = new Set() }: Compiler, others: Iterable<string>): string {
  if (name.startsWith("my.") && myFacts.size === 0) return 'No entry of "facts" sets it.';
  return suggest(name, name.startsWith("my.") ? myFacts : [...FACT_REFERENCES.keys(), ...others]);
}
