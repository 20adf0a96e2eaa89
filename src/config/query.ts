import { parse } from "yaml";
import { myFactsOf } from "../facts/entries.js";
import type { FactName } from "../facts/table.js";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import type { Compiler } from "../rules/compiler.js";
import { compileCondition } from "../rules/condition.js";
import { compileLine } from "../rules/layout.js";
import type { Condition, Layout } from "../rules/rule.js";
import type { Settings } from "./settings.js";

/** A condition and a template from the command line. */
export interface Query {
  holds: Condition;
  /** It can use `{{file}}`, which the caller gives as an extra. */
  line: Layout["render"] | undefined;
  usedFacts: ReadonlySet<FactName>;
}

const EXAMPLES = {
  "--where": "--where '{ kind: video, size: { gt: 1GB } }'",
  "--format": "--format '{{size}} {{file}}'",
};

function refuse(flag: keyof typeof EXAMPLES, why: string): never {
  throw new UserError(`${flag} cannot be used: ${printable(why)}`, `Write it as in a rule, such as ${EXAMPLES[flag]}.`);
}

function parseCondition(text: string): unknown {
  try {
    return parse(text, { logLevel: "error", prettyErrors: false, schema: "failsafe" });
  } catch (error) {
    return refuse("--where", `${describeError(error)}.`);
  }
}

export function compileQuery(settings: Settings, where = "{}", format?: string): Query {
  const usedFacts = new Set<FactName>();
  const myFacts = new Set(myFactsOf(settings.facts).map((member) => `my.${member}`));
  // A layout that catches the refusal reports it as a second mistake, which would bury the first.
  let firstMistake: string | undefined;
  const compilerFor = (flag: keyof typeof EXAMPLES): Compiler => ({
    usedFacts,
    myFacts,
    mistake: (_at, message) => refuse(flag, (firstMistake ??= message)),
  });
  const { holds, captures } = compileCondition(parseCondition(where), compilerFor("--where"));
  const partials = { names: () => [], read: () => undefined };
  const scope = { ...compilerFor("--format"), extras: new Set([...captures, "file"]), partials };
  return {
    holds,
    line: format === undefined ? undefined : compileLine(format.replaceAll("\\t", "\t"), scope),
    usedFacts,
  };
}
