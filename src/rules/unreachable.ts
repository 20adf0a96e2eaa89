import { createClock } from "../facts/clock.js";
import { type FactName, FACTS } from "../facts/table.js";
import { addTo, asList, isRecord } from "../model/collections.js";
import { foldText } from "../model/paths.js";
import { isScalar } from "./operands.js";
import type { Rule } from "./rule.js";

const ALWAYS_KNOWN = ["name", "stem", "path", "dir", "depth", "source", "size", "modified", "kind", "mime"];

const testsOf = ({ when }: Rule): Record<string, unknown> => (isRecord(when) ? when : {});

/** Whether all that passes `narrow` passes `wide`, as far as a look at how they are written can tell. */
function includes(wide: unknown, narrow: unknown): boolean {
  const [allowed, asked] = [asList(wide), asList(narrow)];
  if (!allowed.every(isScalar) || !asked.every(isScalar)) return JSON.stringify(wide) === JSON.stringify(narrow);
  const folded = allowed.map((value) => foldText(String(value)));
  return asked.length > 0 && asked.every((value) => folded.includes(foldText(String(value))));
}

/** Whether its layout finds all facts for any file that passes the tests of `later`. */
function alwaysPlaces({ layout }: Rule, later: Rule): boolean {
  if (!layout) return true;
  const tested = Object.entries(testsOf(later)).filter(([, test]) => !JSON.stringify(test).includes('"exists"'));
  const clock = createClock(0, "UTC");
  const rendersWith = (known: readonly string[], optional: readonly FactName[]): boolean => {
    const lacked = new Set<FactName>();
    const facts = (name: FactName): string | undefined => {
      if (!known.includes(name)) return void lacked.add(name);
      return FACTS[name].type === "date" ? "2000-01-01T00:00:00" : "1";
    };
    if (layout.render({ facts, clock, extras: {} }) === undefined) return false;
    // A fact that the file may have can lead into a branch that needs another.
    return optional.length > 1 || [...lacked].every((name) => rendersWith([...known, name], [...optional, name]));
  };
  return rendersWith([...ALWAYS_KNOWN, ...tested.map(([name]) => name)], []);
}

function shadows(earlier: Rule, later: Rule): boolean {
  const narrow = testsOf(later);
  const isWider = Object.entries(testsOf(earlier)).every(([key, test]) => key in narrow && includes(test, narrow[key]));
  return isWider && alwaysPlaces(earlier, later);
}

/** The rules that can never match, under the earlier rule that takes all that they would. */
export function findUnreachable(rules: readonly Rule[]): Map<Rule, Rule[]> {
  const shadowed = new Map<Rule, Rule[]>();
  for (const [index, rule] of rules.entries()) {
    const earlier = rules.slice(0, index).find((other) => shadows(other, rule));
    if (earlier) addTo(shadowed, earlier, rule);
  }
  return shadowed;
}
