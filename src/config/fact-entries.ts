import { dateInName } from "../facts/dates/name-dates.js";
import { type FactValue, isMoment } from "../facts/definition.js";
import type { FactChange, FactEntry } from "../facts/entries.js";
import { referenceTo, type Subject } from "../facts/table.js";
import { isRecord } from "../model/collections.js";
import type { Moment } from "../model/moment.js";
import { BadOperand, isScalar, readDate, readNumber, wholeUnlessRough } from "../rules/operands.js";
import { compileShift } from "../rules/shift.js";
import { suggest } from "../rules/suggest.js";
import type { RuleCompiler } from "./compile-rules.js";
import type { Found } from "./layers.js";
import type { Spot } from "./spot.js";
import type { WrittenFactEntry } from "./written.js";

/** Gives a value that an entry sets, or `undefined` if the file lacks a fact that its template needs. */
type Getter<Value> = (subject: Subject) => Value | undefined;

function readDay(text: string): Moment {
  try {
    return wholeUnlessRough(readDate(text));
  } catch (error) {
    const spelled = dateInName(text);
    if (spelled === undefined) throw error;
    return spelled;
  }
}

const degreesUpTo =
  (most: number) =>
  (text: string): number => {
    const degrees = readNumber(text, "number");
    if (Math.abs(degrees) > most) throw new BadOperand(`Give degrees from -${most} to ${most}.`);
    return degrees;
  };

/** The facts that can be set, beside `my.NAME`, and how each reads its text. Each throws `BadOperand`. */
const SETTABLE = new Map<string, (text: string) => string | number>([
  ["taken", readDay],
  ["albums", (text) => text.normalize("NFC")],
  ["description", String],
  ["keywords", String],
  ["gps.lat", degreesUpTo(90)],
  ["gps.lon", degreesUpTo(180)],
]);

function orMistake<Value>(spot: Spot | undefined, read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BadOperand)) throw error;
    spot?.mistake(error.message);
    return undefined;
  }
}

/** The keys of a `set`, in which `gps: { lat: 1 }` means `gps.lat: 1`. */
function settingsIn({ value, spot }: Found<WrittenFactEntry>): [name: string, Found<unknown>][] {
  return Object.entries(value.set ?? {}).flatMap(([key, written]): [string, Found<unknown>][] =>
    isRecord(written) && (key === "gps" || key === "my")
      ? Object.entries(written).map(([member, value]) => [
          `${key}.${member}`,
          { value, spot: spot.below("set", key, member) },
        ])
      : [[key, { value: written, spot: spot.below("set", key) }]],
  );
}

class EntryCompiler {
  readonly #compiler: RuleCompiler;
  readonly #changes = new Map<string, FactChange>();
  #captures: Iterable<string> = [];

  constructor(compiler: RuleCompiler) {
    this.#compiler = compiler;
  }

  compile(entry: Found<WrittenFactEntry>): FactEntry {
    const { value, spot } = entry;
    const { holds, captures } = this.#compiler.lastingCondition({ value: value.when ?? {}, spot: spot.below("when") });
    this.#captures = captures;
    const settings = settingsIn(entry);
    if (settings.length === 0 && !("shift" in value)) spot.mistake('An entry has "set", "shift" or both.');
    let setDate: Getter<Moment> | undefined;
    for (const [name, found] of settings) {
      const read = SETTABLE.get(name) ?? (referenceTo(name)?.member === undefined ? undefined : String);
      if (!read) found.spot.mistake(`"${name}" cannot be set. ${suggest(name, [...SETTABLE.keys(), "my.NAME"])}`);
      else if (name === "taken") setDate = this.#value(found, read);
      else if (name === "albums" || name === "keywords") this.#addTo(name, found, read);
      else this.#replace(name, this.#value(found, read));
    }
    const { shift } = value;
    const move = shift === undefined ? undefined : orMistake(spot.below("shift"), () => compileShift(String(shift)));
    if (setDate ?? move) this.#redate(setDate, move);
    return { holds, changes: this.#changes };
  }

  #value<Value>({ value, spot }: Found<unknown>, read: (text: string) => Value): Getter<Value> {
    if (!isScalar(value)) spot.mistake('Give this one value. A template needs quotes, as in "{{parent}}".');
    const text = isScalar(value) ? String(value) : "";
    if (!text.includes("{{")) {
      const fixed = isScalar(value) ? orMistake(spot, () => read(text)) : undefined;
      return () => (fixed === "" ? undefined : fixed);
    }
    const render = this.#compiler.template({ value: text, spot }, this.#captures);
    return (subject) => {
      const rendered = render(subject)?.trim();
      return rendered ? orMistake(undefined, () => read(rendered)) : undefined;
    };
  }

  #replace(name: string, get: Getter<FactValue>): void {
    this.#changes.set(name, (value, subject) => get(subject) ?? value);
  }

  #addTo(name: string, { value, spot }: Found<unknown>, read: (text: string) => string | number): void {
    const getters = Array.isArray(value)
      ? value.map((each: unknown, index) => this.#value({ value: each, spot: spot.below(index) }, read))
      : [this.#value({ value, spot }, read)];
    this.#changes.set(name, (before, subject) => {
      const added = getters.flatMap((get) => get(subject) ?? []).map(String);
      return added.length === 0 ? before : [...new Set([...(typeof before === "object" ? before : []), ...added])];
    });
  }

  #redate(setDate: Getter<Moment> | undefined, move: ((moment: Moment) => Moment) | undefined): void {
    const newDate: Getter<Moment> = (subject) => {
      if (subject.facts("takenFrom") === "decision") return undefined;
      const date = setDate ? setDate(subject) : subject.facts("taken");
      if (!isMoment(date)) return undefined;
      return move && (setDate !== undefined || !subject.isShifted?.()) ? move(date) : date;
    };
    this.#replace("taken", newDate);
    this.#replace("takenFrom", (subject) => (newDate(subject) === undefined ? undefined : "config"));
    this.#changes.set("takenDoubt", (doubt, subject) => (newDate(subject) === undefined ? doubt : undefined));
  }
}

/** Compiles a config's `facts`. It comes before the rules, which may use the names under `my.` that it sets. */
export function compileFactEntries(written: readonly Found<WrittenFactEntry>[], compiler: RuleCompiler): FactEntry[] {
  for (const [name] of written.flatMap(settingsIn)) if (name.startsWith("my.")) compiler.myFacts.add(name);
  return written.map((entry) => new EntryCompiler(compiler).compile(entry));
}
