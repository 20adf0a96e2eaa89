// An adopted file has the name that a layout, a tool or a person gave it, and its first name is not known. A layout that
// adds to names would add a second time, so it gets the name without what it adds.
import type { FactName, Subject } from "../facts/table.js";
import { foldText, joinPath, nameOf, parentOf, stemOf } from "../model/paths.js";

type Render = (subject: Subject) => string | undefined;

/** They stand for a stem and a folder, to show what a layout puts around them. Helpers leave such words whole. */
const [ANY_STEM, ANY_DIR] = ["qzxs", "qzxd"];

const DAY = String.raw`(?:19|20)\d\d([-_. ]?)(?:0[1-9]|1[0-2])\1(?:0[1-9]|[12]\d|3[01])`;
const TIME = String.raw`[-_ T]?(?:[01]\d|2[0-3])[-_.:h]?[0-5]\d[-_.:m]?[0-5]\ds?`;
const HAS_YEAR = /(?:19|20)\d\d/;
const LEADING_STAMP = new RegExp(String.raw`^${DAY}(?:${TIME})?(?:[-_. ]+|$)`);
const TRAILING_STAMP = new RegExp(String.raw`[-_. ]+${DAY}(?:${TIME})?$`);
/** What a conflict may have put after all else. */
const NUMBER = /^(?:[-_ ]\(?\d+\)?)?$/;

function renamed(subject: Subject, dir: string, stem: string): Subject {
  const own = String(subject.facts("name"));
  const name = stem + own.slice(stemOf(own).length);
  const given: Partial<Record<FactName, string>> = { dir, stem, name, path: joinPath(dir, name) };
  return {
    clock: subject.clock,
    extras: subject.extras,
    facts: (fact, member) => given[fact] ?? subject.facts(fact, member),
  };
}

/** What comes before and after `word` in a text; nothing if it is not there. */
function around(text: string, word: string): [before: string, after: string] {
  const at = text.toLowerCase().indexOf(word);
  return at < 0 ? ["", ""] : [text.slice(0, at), text.slice(at + word.length)];
}

const startsWith = (text: string, start: string): boolean => foldText(text.slice(0, start.length)) === foldText(start);

function endsWith(stem: string, end: string): boolean {
  const at = stem.lastIndexOf(end);
  return at >= 0 && NUMBER.test(stem.slice(at + end.length));
}

/**
 * The stem to give a layout that puts `before` and `after` around it, or "" if the name needs no more. A layout's date
 * takes the place of one in another form. One at the end, as in IMG_20190701, is part of a name unless the layout's is there too.
 */
function stemFor(stem: string, before: string, after: string): string {
  if (before + after === "") return stem;
  if (startsWith(stem, before) && endsWith(stem, after)) return "";
  const rest = startsWith(stem, before) ? stem.slice(before.length) : stem;
  if (!HAS_YEAR.test(before + after)) return rest;
  if (LEADING_STAMP.test(rest)) return rest.replace(LEADING_STAMP, "");
  return HAS_YEAR.test(after) ? rest.replace(TRAILING_STAMP, "") : rest;
}

/** Renders a layout for an adopted file. Its other facts, such as a date in its name, are those of its whole name. */
export function renderAdopted(render: Render, subject: Subject): string | undefined {
  const [dir, name] = [String(subject.facts("dir") ?? ""), String(subject.facts("name"))];
  const sample = render(renamed(subject, ANY_DIR, ANY_STEM));
  if (sample === undefined) return render(subject);
  const [above] = around(parentOf(sample), ANY_DIR);
  const bareDir = startsWith(`${dir}/`, above) && above.endsWith("/") ? dir.slice(above.length) : dir;
  const stem = stemFor(stemOf(name), ...around(stemOf(nameOf(sample)), ANY_STEM));
  if (stem !== "") return render(renamed(subject, bareDir, stem));
  const path = render(renamed(subject, bareDir, stemOf(name)));
  return path === undefined ? undefined : joinPath(parentOf(path), name);
}
