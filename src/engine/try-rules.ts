import { isMoment } from "../facts/definition.js";
import type { Subject } from "../facts/table.js";
import type { Rule, Settings } from "../model/config.js";
import { detailsOf, type Item } from "../model/item.js";
import type { Survey } from "./survey.js";

interface Verdict {
  rule: Rule;
  wanted?: string;
  diverted?: string | undefined;
  setModified?: number | undefined;
}

function placement(rule: Rule, wanted: string, { conflicts, setModified }: Settings, subject: Subject): Verdict {
  const taken = setModified ? subject.facts("taken") : undefined;
  return {
    rule,
    wanted,
    diverted: conflicts.mode === "redirect" ? conflicts.layout.render(subject) : undefined,
    setModified: isMoment(taken) ? Math.round(subject.clock.instant(taken) * 1000) : undefined,
  };
}

/** The first rule that holds for a file and, if it has a layout, finds all facts for it. */
export function verdictOn(subject: Subject, settings: Settings): Verdict | undefined {
  for (const rule of settings.rules) {
    for (const key in subject.extras) Reflect.deleteProperty(subject.extras, key);
    if (!rule.matches(subject)) continue;
    if (!rule.layout) return { rule };
    const wanted = rule.layout.render(subject);
    if (wanted !== undefined) return placement(rule, wanted, settings, subject);
  }
  return undefined;
}

/** Whether the rules decide on it. A companion follows its main file instead. */
export function isRuled({ standing, details }: Item): boolean {
  return (standing === "incoming" || standing === "managed") && !details?.companionOf;
}

/** Gives each item its rule and the path that it asks for, reading only the facts that are needed for that. */
export async function tryRules(items: Iterable<Item>, { settings, book }: Survey): Promise<void> {
  if (settings.rules.length === 0) return;
  await book.resolve(
    items,
    (item) => (isRuled(item) ? verdictOn(book.subject(item), settings) : undefined),
    (item, verdict) => {
      item.rule = verdict?.rule;
      // Of two equal strings, the one that is held anyway.
      const placed = item.managed?.record.path;
      item.wanted = verdict?.wanted === placed ? placed : verdict?.wanted;
      if (verdict?.diverted !== undefined) detailsOf(item).diverted = verdict.diverted;
      if (verdict?.setModified !== undefined && !item.details?.inUse) detailsOf(item).setModified = verdict.setModified;
    },
  );
}
