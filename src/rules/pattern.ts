import { createContext, Script } from "node:vm";
import type { Subject } from "../facts/table.js";
import { errorCode, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";

const MOST_SECONDS = 5;
/** A match that cannot take more steps than this needs no watch. */
const HARMLESS_STEPS = 1e8;
const PARTS = /\\[1-9k]|\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\(\??|\)[*+{]?|\||[*+?]\??|\{\d+,\d*\}\??/gs;

/** The longest text on which a pattern cannot run away, by a rough bound on the ways that it can try. */
function harmlessLength(source: string): number {
  let [ways, repeats, branches] = [1, 0, 1];
  const outer: number[] = [];
  for (const [part] of source.matchAll(PARTS)) {
    // A back reference, or a group that repeats.
    if (/^\\[1-9k]|^\)./.test(part)) return -1;
    if (part.startsWith("(")) [, branches] = [outer.push(branches), 1];
    else if (part === ")") [ways, branches] = [ways * branches, outer.pop() ?? 1];
    else if (part === "|") branches++;
    else if (part.startsWith("?")) ways *= 2;
    else if (/^[*+{]/.test(part)) repeats++;
  }
  const steps = ways * branches * source.length;
  return steps > HARMLESS_STEPS ? -1 : (HARMLESS_STEPS / steps) ** (1 / (repeats + 1));
}

let watched: { script: Script; context: { run?: () => unknown } } | undefined;

/** Only a script can be given a timeout, which also ends a match that is under way. */
function withinTime<Result>(run: () => Result): Result {
  watched ??= { script: new Script("run()"), context: createContext({}) };
  watched.context.run = run;
  try {
    return watched.script.runInContext(watched.context, { timeout: MOST_SECONDS * 1000 }) as Result;
  } finally {
    watched.context.run = undefined;
  }
}

export class RunawayPattern extends UserError {}

/** A user's regular expression, which is stopped if it runs away. */
export class Pattern {
  readonly groups: string[];
  readonly #expression: RegExp;
  readonly #harmlessLength: number;

  /** `flags` come beside those that all patterns have. It throws a `SyntaxError`. */
  constructor(written: string, flags: string) {
    const source = written.normalize("NFC").replace(/^\(\?i\)/, "");
    // The Unicode flag gives \p{…} its meaning, but refuses harmless escapes such as \- that people write.
    this.#expression = new RegExp(source, `i${/\\[pPu]\{/.test(source) ? "u" : ""}${flags}`);
    this.#harmlessLength = harmlessLength(source);
    this.groups = Array.from(source.matchAll(/\(\?<([^=!>][^>]*)>/g), ([, name = ""]) => name);
  }

  /** `text` is the fact of this name of `subject`, which is given up on if the match runs away. */
  exec(text: string, fact: string, { facts, giveUp }: Subject): RegExpExecArray | null {
    if (text.length <= this.#harmlessLength) return this.#expression.exec(text);
    try {
      return withinTime(() => this.#expression.exec(text));
    } catch (error) {
      const isSlow = errorCode(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      if (!isSlow && !(error instanceof RangeError)) throw error;
      const runaway = new RunawayPattern(
        printable(
          `The regular expression /${this.#expression.source}/ was stopped on the ${fact} of ${String(facts("path"))}: ` +
            `it ${isSlow ? `ran for ${MOST_SECONDS} s` : "ran out of memory"}.`,
        ),
        "Avoid a repeat inside a repeat, such as (a+)+, and bound wide ones: .{0,80} for .*",
      );
      if (!giveUp) throw runaway;
      giveUp(runaway);
      return null;
    }
  }
}
