import type { FactValue } from "./definition.js";
import { type FactName, type Facts, referenceTo, type Subject } from "./table.js";

/** Gives a fact's new value. It sees the file as the earlier entries left it, with the captures of its `when`. */
export type FactChange = (value: FactValue | undefined, subject: Subject) => FactValue | undefined;

/** One entry of a config's `facts`. */
export interface FactEntry {
  holds(subject: Subject): boolean;
  /** By the name of the fact, such as "taken" or "my.sender". */
  changes: ReadonlyMap<string, FactChange>;
}

/** The names under `my.` that these entries set. */
export function myFactsOf(entries: readonly FactEntry[]): string[] {
  const names = entries.flatMap(({ changes }) => [...changes.keys()]);
  return [...new Set(names.flatMap((name) => referenceTo(name)?.member ?? []))];
}

/**
 * A file's facts once the entries have been applied to those that `own` gives. An entry's `when` is tested only if a
 * fact that it sets is asked for.
 */
export function factsAfter(
  entries: readonly FactEntry[],
  file: Pick<Subject, "clock" | "isShifted" | "giveUp">,
  own: (name: FactName, facts: Facts) => FactValue | undefined,
): Facts {
  const matches: (Subject | false | undefined)[] = [];
  const matchOf = (entry: FactEntry, index: number): Subject | false => {
    const { clock, giveUp } = file;
    const subject = { facts: after(index), clock, extras: {}, giveUp, isShifted: file.isShifted?.bind(file) };
    return entry.holds(subject) && subject;
  };
  const after = (count: number): Facts => {
    const facts: Facts = (name, member) => {
      if (name === "my" && member === undefined) return listMyFacts(entries, facts);
      let value = own(name, facts);
      for (let index = 0; index < count; index++) {
        const entry = entries[index] as FactEntry;
        const change = entry.changes.get(member === undefined ? name : `${name}.${member}`);
        const subject = change && (matches[index] ??= matchOf(entry, index));
        if (subject) value = change(value, subject);
      }
      return value;
    };
    return facts;
  };
  return after(entries.length);
}

function listMyFacts(entries: readonly FactEntry[], facts: Facts): string[] | undefined {
  const known = myFactsOf(entries).filter((member) => facts("my", member) !== undefined);
  return known.length === 0 ? undefined : known.map((member) => `${member}: ${String(facts("my", member))}`);
}
