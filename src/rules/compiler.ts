import type { FactName } from "../facts/table.js";

export type KeyPath = readonly (string | number)[];

/** Where a part of a config reports its mistakes, and the facts that it uses. */
export interface Compiler {
  /** `at` is relative to the part being compiled. With `onKey`, the key is at fault and not its value. */
  mistake(at: KeyPath, message: string, onKey?: boolean): void;
  usedFacts: Set<FactName>;
}
