import { type FactType, type FactValue, isMoment } from "../facts/definition.js";
import type { FactReference, Subject } from "../facts/table.js";
import { describeError } from "../model/errors.js";
import { foldText } from "../model/paths.js";
import { parseAge } from "../model/quantities.js";
import { compileGlob } from "./glob.js";
import { BadOperand, comparerFor, readBoolean, readText, readWholeText, type Scalar } from "./operands.js";
import { Pattern } from "./pattern.js";
import { containsWords, flowing, matchText } from "./text-operators.js";

/** Tests the value of a fact that the file has. */
export type ValueTest = (value: FactValue, subject: Subject) => boolean;

interface Operator {
  about: string;
  types: readonly FactType[];
  /** Adds the names of any values that it captures to `captures`. Throws `BadOperand`. */
  compile(operand: Scalar, reference: FactReference, captures: Set<string>): ValueTest;
}

const TEXTS: readonly FactType[] = ["text", "list"];
const ORDERED: readonly FactType[] = ["number", "size", "duration", "date"];

/** A list passes a test of text if any of its members does. */
function anyText(test: (text: string, subject: Subject) => boolean): ValueTest {
  return (value, subject) =>
    typeof value === "object" ? value.some((member) => test(member, subject)) : test(String(value), subject);
}

function ordering(about: string, holds: (sign: number) => boolean): Operator {
  return {
    about,
    types: ORDERED,
    compile(operand, reference) {
      const compare = comparerFor(operand, reference);
      return (value, { clock }) => holds(compare(value, clock));
    },
  };
}

function age(about: string, holds: (ageSeconds: number, bound: number) => boolean): Operator {
  return {
    about,
    types: ["date"],
    compile(operand) {
      const bound = parseAge(String(operand));
      if (bound === undefined) {
        throw new BadOperand(`"${String(operand)}" is not an age. Write it like 10min, 12h, 30d, 6 months or 2 years.`);
      }
      return (value, { clock }) => isMoment(value) && holds((clock.now - clock.instant(value)) / 1000, bound);
    },
  };
}

function compileOrRefuse<Compiled>(what: string, compile: () => Compiled): Compiled {
  try {
    return compile();
  } catch (error) {
    throw new BadOperand(`This ${what} cannot be used: ${describeError(error)}.`);
  }
}

/** The operators that take a value. `exists` and `not` are part of a condition's structure. */
export const OPERATORS: Record<string, Operator> = {
  glob: {
    about: "Matches a glob. `*` stops at `/`, and `**` does not.",
    types: TEXTS,
    compile(operand, { fact }) {
      if (fact === "text") throw new BadOperand('A glob is for names. Look into text with "contains" or "matches".');
      const matches = compileOrRefuse("glob", () => compileGlob(String(operand)));
      return anyText((text) => matches(foldText(text)));
    },
  },
  matches: {
    about: "Matches a regular expression, whose named groups become `{{match.NAME}}`.",
    types: TEXTS,
    compile(operand, { fact }, captures) {
      if (/(?<!\\)\(\?P[<=]/.test(String(operand)))
        throw new BadOperand(
          "That is how Python names a group. Write (?<name>…) for (?P<name>…), and \\k<name> for (?P=name).",
        );
      const pattern = compileOrRefuse(
        "regular expression",
        () => new Pattern(String(operand), fact === "text" ? "dm" : ""),
      );
      for (const name of pattern.groups) captures.add(`match.${name}`);
      if (fact === "text") return anyText((text, subject) => matchText(pattern, text, subject));
      return anyText((text, subject) => {
        const found = pattern.exec(text.normalize("NFC"), fact, subject);
        if (!found) return false;
        const groups: Record<string, string | undefined> = found.groups ?? {};
        for (const [name, value] of Object.entries(groups))
          if (value !== undefined) subject.extras[`match.${name}`] = value;
        return true;
      });
    },
  },
  contains: {
    about: "Text holds this text, or a list has this member.",
    types: TEXTS,
    compile(operand, reference) {
      const wanted = (reference.fact === "pii" ? readWholeText : readText)(operand, reference);
      if (reference.fact === "text") return anyText((text) => containsWords(text, flowing(wanted)));
      return anyText((text) =>
        reference.type === "list" ? foldText(text) === wanted : foldText(text).includes(wanted),
      );
    },
  },
  gt: ordering("Is greater or later.", (sign) => sign > 0),
  gte: ordering("Is at least.", (sign) => sign >= 0),
  lt: ordering("Is less or earlier.", (sign) => sign < 0),
  lte: ordering("Is at most.", (sign) => sign <= 0),
  olderThan: age("Lies further back than this age.", (seconds, bound) => seconds > bound),
  newerThan: age("Lies within this age.", (seconds, bound) => seconds < bound),
};

/** Tests for any of several whole values. Throws `BadOperand`. */
export function compileEquals(operands: readonly Scalar[], reference: FactReference): ValueTest {
  if (reference.type === "boolean") {
    const wanted = operands.map(readBoolean);
    return (value) => wanted.includes(value === true);
  }
  if (TEXTS.includes(reference.type)) {
    const wanted = new Set(operands.map((operand) => readWholeText(operand, reference)));
    return anyText((text) => wanted.has(foldText(text)));
  }
  const comparers = operands.map((operand) => comparerFor(operand, reference));
  return (value, { clock }) => comparers.some((compare) => compare(value, clock) === 0);
}
