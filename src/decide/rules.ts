import type { Settings } from "../config/settings.js";
import type { FactBook } from "../facts/book.js";
import { isMoment } from "../facts/definition.js";
import type { Subject } from "../facts/table.js";
import { BY_CHOICE, type Chosen, isChosenCopy } from "../model/choices.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import type { Rule } from "../rules/rule.js";
import type { Ruled } from "./decisions.js";
import { Remembered, type Topic } from "./remembered.js";
import { type Verdict, type Verdicts, VerdictsDraft } from "./verdicts.js";

function placement(rule: Rule, wanted: string, { conflicts, setModified }: Settings, subject: Subject): Verdict {
  const taken = setModified ? subject.facts("taken") : undefined;
  return {
    rule,
    wanted,
    doubt: rule.layout?.isDated ? subject.facts("takenDoubt")?.toString() : undefined,
    diverted: conflicts.mode === "redirect" ? conflicts.layout.render(subject) : undefined,
    setModified: isMoment(taken) ? Math.round(subject.clock.instant(taken) * 1000) : undefined,
  };
}

/** The first rule that holds for a file and, if it has a layout, finds all facts for it. */
export function verdictOn(subject: Subject, settings: Settings, rules = settings.rules): Verdict | undefined {
  for (const rule of rules) {
    for (const key in subject.extras) Reflect.deleteProperty(subject.extras, key);
    if (!rule.matches(subject)) continue;
    if (!rule.layout) return { rule };
    const wanted = rule.layout.render(subject);
    if (wanted !== undefined) return placement(rule, wanted, settings, subject);
  }
  return undefined;
}

function ruleOfChoice(does: Pick<Rule, "action" | "target">): Rule {
  return {
    name: BY_CHOICE,
    isChoice: true,
    priority: 0,
    file: "",
    line: 0,
    matches: () => true,
    examples: [],
    ...does,
  };
}

const LEAVE = ruleOfChoice({ action: "ignore" });
const LEAVE_AS_KEEPER = ruleOfChoice({ action: "protect" });

/** The verdict on a file that the user has decided on. The rules fill in what its choices leave open. */
function verdictWith(chosen: Chosen, subject: Subject, settings: Settings): Verdict | undefined {
  const { leave, keep, to, isNamed } = chosen;
  if (!leave && !isChosenCopy(chosen)) return verdictOn(subject, settings);
  const sparing = settings.rules.filter(({ action = "protect" }) => action === "protect");
  const verdict = verdictOn(subject, settings, sparing);
  // A choice for one copy takes no protection away from another.
  if (verdict?.rule.action === "protect" && (to === undefined || !isNamed)) return verdict;
  if (leave) return { rule: keep ? LEAVE_AS_KEEPER : LEAVE };
  if (to === undefined) return verdict;
  const target = verdict?.rule.target ?? settings.target ?? settings.rules.find((rule) => rule.target)?.target;
  return placement(ruleOfChoice({ target }), to, settings, subject);
}

/** Whether the rules decide on it. A companion follows its main file instead. */
export function isRuled(item: Item, { statuses, relations }: Pick<Ruled, "statuses" | "relations">): boolean {
  return statuses.isOrganized(item) && !relations.following(item);
}

/** The items whose earlier verdicts may not hold now, where only choices and statuses have changed. */
export function openAgain(earlier: Ruled, now: Omit<Ruled, "verdicts">): Set<Item> {
  const open = new Set<Item>();
  for (const item of itemsOf(now.inventory)) {
    const [main, earlierMain] = [now.relations.mainOf(item), earlier.relations.mainOf(item)];
    // A main file has some of its facts from its companions.
    if (main !== earlierMain) open.add(main).add(earlierMain);
    if (isRuled(item, earlier) !== isRuled(item, now)) open.add(item);
  }
  for (const { relations } of [earlier, now])
    for (const item of relations.chosen.keys()) open.add(item).add(now.relations.mainOf(item));
  // The parts of units get their verdicts later.
  for (const parts of now.inventory.nested.values()) for (const part of parts) open.delete(part);
  return open;
}

/** The place of its rule in the config, alone for a file that lies where that rule wants it. */
type KeptVerdict = number | (Omit<Verdict, "rule"> & { rule: number }) | null;

const placeOf = ({ managed }: Item): string | undefined => managed?.record.wanted ?? managed?.record.path;

const VERDICTS: Omit<Topic<Verdict | undefined, KeptVerdict>, "name"> = {
  pack(verdict, item, { rules }) {
    if (!verdict) return null;
    const { rule, wanted, ...more } = verdict;
    const isPlain = wanted === placeOf(item) && Object.values<unknown>(more).every((value) => value === undefined);
    return isPlain ? rules.indexOf(rule) : { ...verdict, rule: rules.indexOf(rule) };
  },
  unpack(kept, item, { rules }) {
    if (typeof kept === "number") return { rule: rules[kept] as Rule, wanted: placeOf(item) };
    return kept ? { ...kept, rule: rules[kept.rule] as Rule } : undefined;
  },
};

/**
 * The verdicts of `ruled`, with new ones for these items. It reads only the facts that are needed for them.
 * With only some of the rules, a `topic` of its own leaves in the cache what plans have remembered.
 */
export async function tryRules(
  items: Iterable<Item>,
  ruled: Ruled,
  book: FactBook,
  topic = "verdicts",
): Promise<Verdicts> {
  const { settings, relations } = ruled;
  if (settings.rules.length === 0 && relations.chosen.size === 0) return ruled.verdicts;
  const judge = (item: Item): Verdict | undefined => {
    const [subject, chosen] = [book.subject(item, relations), relations.chosen.get(item)];
    return chosen ? verdictWith(chosen, subject, settings) : verdictOn(subject, settings);
  };
  const remembered = new Remembered({ ...VERDICTS, name: topic }, ruled, book);
  let draft: VerdictsDraft | undefined;
  await book.resolve(
    items,
    (item) => (isRuled(item, ruled) ? remembered.get(item, judge) : undefined),
    (item, verdict) => (draft ??= new VerdictsDraft(ruled.verdicts)).set(item, verdict),
    "Trying the rules",
  );
  remembered.save();
  return draft ?? ruled.verdicts;
}
