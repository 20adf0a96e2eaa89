import { groupBy } from "../model/collections.js";
import { isFiled, pathOf } from "../model/item.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import type { Draft } from "./draft.js";

/** Warns of each rule that trashes placed files. They keep the path that they came from, so a rule for a source reaches them. */
export function warnOfTrashedFiled({ removals, decisions, notices }: Draft): void {
  const { verdicts } = decisions;
  const filed = removals.map(({ item }) => item).filter((item) => isFiled(item) && verdicts.actionOf(item) === "trash");
  for (const [rule, [first, ...others]] of groupBy(filed, (item) => verdicts.ruleOf(item))) {
    if (!rule || !first) continue;
    const [name, path] = [printable(rule.name), pathOf(first)];
    const what = others.length === 0 ? "" : ` and ${counted(others.length, "other file")}`;
    notices.push({
      level: "warning",
      message: `The rule "${name}" trashes ${printable(path)}${what}, which Refinery has placed.`,
      nextStep: "To spare placed files, add `filed: false` to that rule's `when`.",
      path,
    });
  }
}
