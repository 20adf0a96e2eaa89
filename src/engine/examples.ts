import type { Settings } from "../config/settings.js";
import { verdictOn } from "../decide/rules.js";
import { createClock } from "../facts/clock.js";
import type { Subject } from "../facts/table.js";
import type { Example, Expectation } from "../rules/example.js";
import type { Rule } from "../rules/rule.js";
import { whyNot } from "../rules/why-not.js";
import { exampleSubject } from "./example-subject.js";

export interface ExampleResult {
  rule: string;
  pack?: string | undefined;
  file: string;
  line: number;
  path: string;
  expected: Expectation;
  passed: boolean;
  /** What happened instead. */
  got?: string | undefined;
}

function faultOf(rule: Rule, { expects, among }: Example, subject: Subject, settings: Settings): string | undefined {
  const verdict = verdictOn(subject, { ...settings, rules: [...among] });
  const outcome = verdict?.wanted ?? verdict?.rule.action;
  if ("match" in expects) return verdict?.rule === rule ? `a match, which gives ${outcome ?? ""}` : undefined;
  if (verdict?.rule !== rule) {
    const why = whyNot(rule, subject);
    if (why !== undefined) return `no match: ${why}`;
    return `${outcome ?? ""}, from the earlier rule "${verdict?.rule.name ?? ""}"`;
  }
  const isRight =
    "to" in expects ? verdict.wanted?.normalize() === expects.to.normalize() : rule.action === expects.action;
  return isRight ? undefined : outcome;
}

/** Tries the examples of all rules in force. It reads no file. */
export function runExamples(settings: Settings): ExampleResult[] {
  const clock = createClock(Date.now(), settings.timezone);
  return settings.rules.flatMap((rule) =>
    rule.examples.map((example) => {
      // A config's `facts` must not fail the tests of a pack.
      const subject = exampleSubject(example, rule.pack === undefined ? settings : { ...settings, facts: [] }, clock);
      const got = faultOf(rule, example, subject, settings);
      const { line, path, expects: expected } = example;
      return {
        rule: rule.name,
        pack: rule.pack,
        file: rule.file,
        line,
        path,
        expected,
        passed: got === undefined,
        got,
      };
    }),
  );
}
