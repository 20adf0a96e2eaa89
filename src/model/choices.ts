import type { Moment } from "./moment.js";
import { OWN_PREFIX } from "./reserved-names.js";
import { type Fitting, hasShape, isCount, isNumber, isPlainPath, isText, listOf, oneOf, optional } from "./shape.js";

export const CHOICE_KINDS = ["keep", "keep-all", "leave", "to", "taken", "album"] as const;
export type ChoiceKind = (typeof CHOICE_KINDS)[number];

/** The reason that a plan gives for what follows from a choice. */
export const BY_CHOICE = "your choice";

const isPathBelowRoot = (path: string): boolean =>
  isPlainPath(`/${path}`) && path !== "" && !`/${path}`.toLowerCase().includes(`/${OWN_PREFIX}`);

const isDate = (text: string): boolean =>
  /^\d{4}(-\d\d(-\d\dT\d\d:\d\d:\d\d)?)?$/.test(text) && !Number.isNaN(Date.parse(text));

const VALUE_TESTS: Partial<Record<ChoiceKind, (value: string) => boolean>> = {
  to: isPathBelowRoot,
  taken: isDate,
  album: (name) => name.trim() !== "",
};

/** Whether a choice of this kind can have this value. The others take none. */
export function takesValue(kind: ChoiceKind, value: string | undefined): boolean {
  const test = VALUE_TESTS[kind];
  return test ? value !== undefined && test(value) : value === undefined;
}

const CHOICE = {
  about: oneOf("choice"),
  choice: oneOf(...CHOICE_KINDS),
  /** The path below the target, the date or the album. */
  value: optional(isText),
  /** Where the file was found. That tells identical files apart, and helps whoever reads the diff. */
  source: isText,
  path: isText,
  /** Only files of this size are read to find it. */
  size: isCount,
  mtime: optional(isNumber),
  /** Its digest. A unit, a symlink and an empty file have none, and are known by where they were found. */
  content: listOf(isText),
  /** The digest of its picture or sound, by which it is known once another program has tagged it. */
  bare: optional(isText),
  /** It was a placed file. */
  placed: oneOf(undefined, true),
  /** For `leave`: only this copy stays, and the rules take the others. */
  alone: oneOf(undefined, true),
  /** For `to`: where the user had put it by hand. If it is moved by hand again, it stays there. */
  pinnedAt: optional(isText),
  /** For `leave`: the path in the trash from which it was restored. */
  restored: optional(isText),
};

/** What the user has decided for some content, as it is remembered. */
export type Choice = Fitting<typeof CHOICE>;

export function isChoice(value: unknown): value is Choice {
  return hasShape(CHOICE)(value) && takesValue(value.choice, value.value);
}

/** What all choices together say of one file. */
export interface Chosen {
  keep?: boolean;
  keepAll?: boolean;
  leave?: boolean;
  to?: string | undefined;
  /** It is the very file that `to` was chosen for, and not just one with its content. */
  isNamed?: boolean;
  taken?: Moment | undefined;
  albums?: string[];
}

/** Whether the user wants this very copy, so that nothing may take it away. */
export function isChosenCopy(chosen: Chosen | undefined): boolean {
  return chosen?.keep === true || chosen?.to !== undefined;
}

/** A choice in words, as `decide` and `explain` print it. */
export function describeChoice({ choice, value = "", alone, restored }: Choice): string {
  const words: Record<ChoiceKind, string> = {
    keep: "is the keeper of its group",
    "keep-all": "is kept with all of its group",
    leave: `stays where it is${restored === undefined ? (alone ? ", unlike its copies" : "") : ", as it was restored"}`,
    to: `goes to ${value}`,
    taken: `was taken ${value.replace("T", " ")}`,
    album: `is in the album ${value}`,
  };
  return words[choice];
}
