import fs from "node:fs";
import { join } from "node:path";

/**
 * Made-up, model-labelled letters. Each starts with a line "=== DATE LANGUAGE KIND", where DATE is "none" if a careful
 * reader could not tell the day of issue. Those that only test the date have no KIND.
 */
function lettersOf(part) {
  const file = fs.readFileSync(join(import.meta.dirname, `../fixtures/letters/${part}.txt`), "utf8");
  return [...file.matchAll(/^=== (\S+) (\w+)(?: (\w+))?\n(.*?)(?=^=== |(?![^]))/gms)].map(
    ([, date, language, kind, text]) => ({
      date: date === "none" ? undefined : date,
      language,
      kind,
      text: text.trim(),
    }),
  );
}

export const LETTERS = ["first", "second", "third"].flatMap(lettersOf);
export const DATE_LETTERS = lettersOf("dates");
/** The docs give the score on these. Once a rule is fitted to one of them, move them to the others and write new ones. */
export const UNSEEN_LETTERS = lettersOf("unseen");

/** `found` has a date or `undefined` for each letter. A date for a letter that has none is wrong. */
export function scoreDates(letters, found) {
  const others = letters
    .map((letter, at) => ({ ...letter, found: found[at] }))
    .filter((each) => each.found !== each.date);
  return {
    right: letters.length - others.length,
    missed: others.filter((each) => each.found === undefined),
    wrong: others.filter((each) => each.found !== undefined),
  };
}
