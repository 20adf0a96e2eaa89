import type { FactName, Subject } from "../facts/table.js";
import { formatSize } from "../model/quantities.js";
import { copyMarks, readability } from "./names.js";
import type { KeepCriterion } from "./rule.js";

interface Definition extends Omit<KeepCriterion, "name"> {
  about: string;
  /** It goes by content, so it cannot tell identical files apart and need not read them. */
  byContent?: true;
  /** A managed keeper takes the name of an identical file that beats it by this. */
  byName?: true;
}

const number = (subject: Subject, fact: FactName): number => Number(subject.facts(fact) ?? 0);
const text = (subject: Subject, fact: FactName): string => String(subject.facts(fact) ?? "");

function versus(describe: (subject: Subject) => string): KeepCriterion["explain"] {
  return (winner, loser) => `${describe(winner)} over ${describe(loser)}`;
}

const bySize = versus((file) => formatSize(number(file, "size")));

const DEFINITIONS: Record<string, Definition> = {
  "highest-resolution": {
    about: "The most pixels. Of similar files, an enlarged copy does not count as larger.",
    byContent: true,
    score: (file) => number(file, "width") * number(file, "height"),
    explain: versus((file) => `${number(file, "width")}×${number(file, "height")}`),
  },
  "highest-bitrate": {
    about: "The most bits a second. Of similar files, the most detail.",
    byContent: true,
    score: (file) => number(file, "bitrate"),
    explain: versus((file) => `${Math.round(number(file, "bitrate") / 1000)} kbit/s`),
  },
  largest: { about: "The most bytes.", byContent: true, score: (file) => number(file, "size"), explain: bySize },
  smallest: { about: "The fewest bytes.", byContent: true, score: (file) => -number(file, "size"), explain: bySize },
  oldest: { about: "The earliest `modified`.", score: (file) => -number(file, "modified") },
  newest: { about: "The latest `modified`.", score: (file) => number(file, "modified") },
  "clean-name": {
    about: 'No "copy", "duplicate", "backup" or "(1)" in the name, in any of many languages.',
    byName: true,
    score: (file) => -copyMarks(text(file, "stem")),
  },
  "readable-name": {
    about: "Words before counters, and counters before hashes.",
    byName: true,
    score: (file) => readability(text(file, "stem")),
  },
  "shortest-name": {
    about: "The fewest characters in the name.",
    byName: true,
    score: (file) => -text(file, "name").normalize("NFC").length,
  },
  "shortest-path": {
    about: "The fewest characters in the path below the source.",
    score: (file) => -text(file, "path").normalize("NFC").length,
  },
};

const SOURCE_ORDER = "source-order";

export const KEEP_CRITERIA: Record<string, string> = {
  ...Object.fromEntries(Object.entries(DEFINITIONS).map(([name, { about }]) => [name, about])),
  [SOURCE_ORDER]: "The source that the config lists first.",
};

export const DEFAULT_KEEP = [
  "highest-resolution",
  "highest-bitrate",
  "clean-name",
  "readable-name",
  "shortest-name",
  "oldest",
];

/** The criterion of this name, which must be one of `KEEP_CRITERIA`. */
export function keepCriterion(name: string, sourceNames: readonly string[]): KeepCriterion {
  const definition = DEFINITIONS[name];
  if (definition) return { name, ...definition };
  return {
    name: SOURCE_ORDER,
    score(file) {
      const place = sourceNames.indexOf(text(file, "source"));
      return -(place < 0 ? sourceNames.length : place);
    },
  };
}

export function goesByContent({ name }: KeepCriterion): boolean {
  return DEFINITIONS[name]?.byContent === true;
}

export function goesByName({ name }: KeepCriterion): boolean {
  return DEFINITIONS[name]?.byName === true;
}
