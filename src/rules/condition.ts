import type { FactValue } from "../facts/definition.js";
import { FACT_REFERENCES, type FactReference, type Subject } from "../facts/table.js";
import { asList, isRecord } from "../model/collections.js";
import { adviceOn, type Compiler, factNamed, type KeyPath } from "./compiler.js";
import { factValue } from "./fact-value.js";
import { BadOperand, isScalar, readBoolean, type Scalar } from "./operands.js";
import { compileEquals, OPERATORS, type ValueTest } from "./operators.js";
import type { Condition } from "./rule.js";
import { suggest } from "./suggest.js";

interface Costed {
  holds: Condition;
  cost: number;
}

type FactTest = (value: FactValue | undefined, subject: Subject) => boolean;

const NEVER: Costed = { holds: () => false, cost: 0 };
const COMBINERS = ["all", "any", "not"];
const FACT_GROUPS = new Set([...FACT_REFERENCES.keys()].filter((name) => name.includes(".")).map(groupOf));

function groupOf(name: string): string {
  return name.slice(0, name.indexOf("."));
}

/** Cheap tests go first, so that a file is opened only if its name and size leave the question open. */
function combine(parts: Costed[], mode: "every" | "some"): Costed {
  const [only] = parts;
  if (only && parts.length === 1) return only;
  const tests = parts.toSorted((a, b) => a.cost - b.cost).map((part) => part.holds);
  const settledBy = mode === "some";
  return {
    holds(subject) {
      for (const test of tests) if (test(subject) === settledBy) return settledBy;
      return !settledBy;
    },
    cost: parts.reduce((most, part) => Math.max(most, part.cost), 0),
  };
}

function whenPresent(test: ValueTest): FactTest {
  return (value, subject) => value !== undefined && test(value, subject);
}

class ConditionCompiler {
  readonly captures = new Set<string>();
  readonly #compiler: Compiler;

  constructor(compiler: Compiler) {
    this.#compiler = compiler;
  }

  condition(written: unknown, at: KeyPath): Costed {
    if (!isRecord(written)) {
      this.#compiler.mistake(at, "A condition is a map of facts, such as { ext: pdf }.");
      return NEVER;
    }
    return combine(
      Object.entries(written).map(([key, value]) => this.#entry(key, value, [...at, key])),
      "every",
    );
  }

  #entry(key: string, written: unknown, at: KeyPath): Costed {
    if (COMBINERS.includes(key)) return this.#combination(key, written, at);
    const reference = factNamed(key, this.#compiler);
    const members = isRecord(written) && (FACT_GROUPS.has(key) || key === "my") ? Object.entries(written) : [];
    // `camera: { make: Sony }` means `camera.make: Sony`.
    if (members.some(([member]) => !reference || FACT_REFERENCES.has(`${key}.${member}`))) {
      return combine(
        members.map(([member, value]) => this.#entry(`${key}.${member}`, value, [...at, member])),
        "every",
      );
    }
    if (!reference) {
      this.#compiler.mistake(at, `Unknown fact "${key}". ${adviceOn(key, this.#compiler, COMBINERS)}`, true);
      return NEVER;
    }
    this.#compiler.usedFacts.add(reference.fact);
    const test = this.#factTest(written, reference, at);
    return { holds: (subject) => test(factValue(reference, subject), subject), cost: reference.cost };
  }

  #combination(key: string, written: unknown, at: KeyPath): Costed {
    let parts: Costed[];
    if (Array.isArray(written)) {
      parts = written.map((member, index) => this.condition(member, [...at, index]));
    } else if (key === "any" && isRecord(written)) {
      parts = Object.entries(written).map(([name, value]) => this.#entry(name, value, [...at, name]));
    } else {
      parts = [this.condition(written, at)];
    }
    if (parts.length === 0) this.#compiler.mistake(at, `"${key}" is empty. Add a condition, or remove it.`);
    const { holds, cost } = combine(parts, key === "all" ? "every" : "some");
    return { holds: key === "not" ? (subject) => !holds(subject) : holds, cost };
  }

  #factTest(written: unknown, reference: FactReference, at: KeyPath): FactTest {
    if (isRecord(written) && Object.keys(written).length > 0) {
      const tests = Object.entries(written).map(([name, operand]) =>
        this.#operator(name, operand, reference, [...at, name]),
      );
      return (value, subject) => tests.every((test) => test(value, subject));
    }
    if (Array.isArray(written) && written.some(isRecord)) {
      const tests = written.map((member, index) => this.#factTest(member, reference, [...at, index]));
      return (value, subject) => tests.some((test) => test(value, subject));
    }
    // Each value is tried alone first, so that a mistake is reported where it stands.
    const checked = this.#eachOperand(written, at, (operand) => {
      compileEquals([operand], reference);
      return operand;
    });
    return whenPresent(compileEquals(checked, reference));
  }

  #operator(name: string, written: unknown, reference: FactReference, at: KeyPath): FactTest {
    if (name === "exists") {
      const [wanted] = this.#eachOperand(written, at, readBoolean);
      return (value) => (value !== undefined) === wanted;
    }
    if (name === "not") {
      const test = this.#factTest(written, reference, at);
      return whenPresent((value, subject) => !test(value, subject));
    }
    const operator = Object.hasOwn(OPERATORS, name) ? OPERATORS[name] : undefined;
    if (!operator?.types.includes(reference.type)) {
      const fitting = Object.keys(OPERATORS).filter((other) => OPERATORS[other]?.types.includes(reference.type));
      const fault = operator ? `"${name}" does not apply to ${reference.fact}.` : `Unknown operator "${name}".`;
      this.#compiler.mistake(at, `${fault} ${suggest(name, [...fitting, "exists", "not"])}`, true);
      return () => false;
    }
    const tests = this.#eachOperand(written, at, (operand) => operator.compile(operand, reference, this.captures));
    return whenPresent((value, subject) => tests.some((test) => test(value, subject)));
  }

  /** Reads a value, or each of a list of them, and reports those that do not fit. */
  #eachOperand<Result>(written: unknown, at: KeyPath, read: (operand: Scalar) => Result): Result[] {
    return asList<unknown>(written ?? null).flatMap((operand, index) => {
      try {
        if (!isScalar(operand)) throw new BadOperand("A value is missing here. Give text, a number, true or false.");
        return [read(operand)];
      } catch (error) {
        if (!(error instanceof BadOperand)) throw error;
        this.#compiler.mistake(Array.isArray(written) ? [...at, index] : at, error.message);
        return [];
      }
    });
  }
}

/** Compiles a `when`. `captures` are the `match.NAME` values that it can give to a layout. */
export function compileCondition(written: unknown, compiler: Compiler): { holds: Condition; captures: Set<string> } {
  const conditions = new ConditionCompiler(compiler);
  const { holds } = conditions.condition(written, []);
  return { holds: (subject) => subject.isStuck !== true && holds(subject), captures: conditions.captures };
}
