import { wallTime } from "../formats/calendar.js";
import type { DocumentInfo } from "../formats/documents/notes.js";
import { type DateOrder, dayOf, findWrittenDates, type WrittenDate } from "../formats/written-dates.js";
import type { WallTime } from "../model/moment.js";
import {
  endOfLetterhead,
  headingsIn,
  type Label,
  labelIn,
  labelOfColumn,
  quotesInvoice,
  withoutAccents,
} from "./date-labels.js";

/** A date of issue stands on the first page, or by the signature. In characters. */
const PART = { start: 6000, end: 1500, letterhead: 1500, firstLines: 150, label: 90 };
/** A date without a label that lies this many years before all others is more likely a birthday. */
const A_CHILDHOOD = 12;

/** What a date can be, the surest sign of the day of issue first. */
const ROLES = ["issue", "plain", "dateline", "quoted", "title", "signed", "doubtful", "event", "loose"] as const;
type Role = (typeof ROLES)[number];

/** A date with the words around it, which have no accents. */
interface Sighting {
  date: WrittenDate;
  /** On its line, back to the date before. */
  before: string;
  /** The rest of its line. */
  after: string;
  label: Label | undefined;
}

const WEEKDAY =
  /\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo)\.?,? *$/i;
const UP_TO = /^ ?(?:[-–—]|to|until|through|thru|bis(?: zum)?|au|al?|hasta(?: el)?|and|und|et|y) ?$/i;
/** Such as "Frankfurt am Main" or "Saint-Etienne-du-Bois". */
const TOWN = String.raw`[A-Z][\w.'/-]*(?: (?:[A-Z(][\w.'/()-]*|am|an|der|im|de|del|la|sur|en|upon|on|[abdiv]\.|\d{1,2})){0,4}`;
const ARTICLE = String.raw`(?:(?:[Dd]en|d\.|[LlCc]e|am?|A|[Ee]l|[Tt]he|LE|DEN) )`;
/** "Berlin, den", "A Paris le" or "En Madrid, a". */
const PLACE = String.raw`(?:(?:A|En|\d{4,5}) )?${TOWN}(?:, ?${ARTICLE}?| (?:den|le|a) )`;
const DATELINE = new RegExp(String.raw`(?:^|\t| {3}|[|·•])\W*(?:${PLACE}|${ARTICLE})?$`);
const PLACE_AFTER_LABEL = new RegExp(String.raw`(?<=: ?)${PLACE}$`);
/** A PDF's columns run into one line, and so a date at the right margin follows an address, a number or a firm. */
const BESIDE_LETTERHEAD = new RegExp(
  String.raw`(?:\d\S*(?: [A-Z][\w-]*){0,3}|\b(?:Ltd|LLC|Inc|GmbH|AG|SARL|SAS|S\.?[AL])\.?|[-–—]) $| ${PLACE}$`,
);
const NAME_OF_SENDER = /^(?:[A-Z][\w.&'-]* ){2,5}$/;
const TIME = /^[\s,T-]*(?:(?:at|um|a|a las) )?\d\d?[:h]\d\d/;
const SIGNATURE = /^[\s.,_]*(?:unterschrift|gez\.|signature|signed|firma\b|fdo\b)/i;
/** "Your invoice of 3 May has been paid" is no heading. */
const GOES_ON_AS_SENTENCE = /^,? (?:has|is|was|remains|ist|wurde|haben|a ete|est|reste|ha|esta|fue|sigue)\b/;
/** The typist's initials, as in "6. Mai 2020 / mk". */
const INITIALS = /^ ?\/ ?[A-Za-z/]{2,7}$/;
const WIDE_GAP = / {2,}|\s*[\t|]\s*/;
const LONGEST_LABEL = 20;
const MOST_HEADINGS_IN_A_ROW = 14;

/** Labels that stand in a row or a column of their own wait here for the dates below them. */
class Headings {
  #lines: string[] = [];
  #labels: Label[] | undefined;
  /** The lines of values that have followed. */
  #values = 0;

  /** For each line that holds no date. */
  pass(line: string): void {
    if (line.trim() === "") return;
    const isProse = /[a-z]{3}[.,]$/.test(line) || line.trim().split(/\s+/).length > MOST_HEADINGS_IN_A_ROW;
    const goesOn = this.#lines.length > 0 && this.#values === 0 && line.length <= LONGEST_LABEL;
    const isHeading = !isProse && !/\d/.test(line) && (goesOn || line.endsWith(":") || headingsIn(line, 0).length > 0);
    if (!isHeading) return this.skip();
    if (this.#values > 0) [this.#lines, this.#labels, this.#values] = [[], undefined, 0];
    this.#lines.push(line);
  }

  /** The label of the next date, in a line that has `dates` of them. */
  take(dates: number): Label | undefined {
    if (this.#lines.length === 0) return undefined;
    this.#labels ??= headingsIn(this.#lines.join("\n"), dates);
    // A column of labels is followed by a column of as many values, and its first labels may have gone unnoticed.
    const reach = this.#lines.length + (this.#lines.length > 1 ? 2 : 0);
    return this.#values < reach ? this.#labels.shift() : undefined;
  }

  /** The label straight above a place in `line`, if wide gaps part it and the one row of headings into as many columns. */
  above(line: string, at: number): Label | undefined {
    const [row, ...more] = this.#lines;
    if (row === undefined || more.length > 0 || this.#values > 0) return undefined;
    const columns = row.trim().split(WIDE_GAP);
    if (columns.length < 2 || columns.length !== line.trim().split(WIDE_GAP).length) return undefined;
    const column =
      line
        .slice(0, at + 1)
        .trimStart()
        .split(WIDE_GAP).length - 1;
    return labelOfColumn(columns[column] ?? "", row);
  }

  /** For each line of values. */
  skip(): void {
    this.#values++;
  }
}

function sightingsIn(text: string): Sighting[] {
  const [dates, headings] = [findWrittenDates(text), new Headings()];
  const sightings: Sighting[] = [];
  let above = "";
  for (const { 0: line, index: start } of text.matchAll(/.+/g)) {
    const end = start + line.length;
    const own = dates.filter((date) => date.start >= start && date.start < end);
    for (const [index, date] of own.entries()) {
      const [previous, next] = [own[index - 1], own[index + 1]];
      const from = Math.max(previous?.end ?? start, date.start - PART.label);
      const before = withoutAccents(text.slice(from, date.start)).replace(WEEKDAY, "");
      const after = withoutAccents(text.slice(date.end, Math.min(end, date.end + PART.label)));
      const isPeriod = (previous && UP_TO.test(before)) ?? false;
      const startsPeriod = next !== undefined && UP_TO.test(text.slice(date.end, next.start));
      // A sentence or a label can be broken just before its date.
      const runsOn =
        !previous && (before.startsWith("/") || (before.trim() === "" && /(?:\S+ ){4}[a-z]+$/.test(above)));
      const words = (runsOn ? `${above} ${before}` : before).replace(PLACE_AFTER_LABEL, "");
      const heading = /^[A-Z][^\d:]*, /.test(before) ? undefined : headings.take(own.length);
      const label = labelIn(words) ?? headings.above(line, date.start - start) ?? heading;
      sightings.push({
        date,
        before: previous ? `0${before}` : before,
        after,
        label: isPeriod || startsPeriod ? "other" : label,
      });
    }
    above = withoutAccents(line.slice(-2 * PART.label)).trimEnd();
    if (own.length === 0) headings.pass(above);
    else headings.skip();
  }
  return sightings;
}

/** Without a label, 1.2.23 is a version and 20-11-23 a bank's code. */
function mayBeCode({ isShort, form, start, end }: WrittenDate): boolean {
  return isShort && (form === "dashes" || (form === "dots" && end - start < "01.02.23".length));
}

function roleOf({ date, before, after, label }: Sighting, isReminder: boolean): Role | undefined {
  if (label === "other") return undefined;
  if (label === "invoice") return isReminder ? "quoted" : "issue";
  if (label === "plain") return date.start < PART.start / 2 ? label : "signed";
  if (label === "title" && GOES_ON_AS_SENTENCE.test(after)) return undefined;
  if (label) return label;
  const [isAtTop, hasTime] = [date.start < PART.letterhead, TIME.test(after)];
  if (mayBeCode(date) && !hasTime) return undefined;
  const endsField = /^[\s.,*_)|]*$|^\.-\s*$|^(?:\t| {3}| ?[|·•])(?!.*\d[.,]\d\d\b)/.test(after);
  if (DATELINE.test(before) && (endsField || hasTime || INITIALS.test(after))) return isAtTop ? "dateline" : "signed";
  if (DATELINE.test(before) && SIGNATURE.test(after)) return "signed";
  if (date.start < PART.firstLines && endsField && NAME_OF_SENDER.test(before)) return "loose";
  const isOfTill = hasTime && !/[a-z]{2} $|[a-z]: ?$/.test(before.replace(/\b[A-Z][a-z]+ $/, ""));
  return isOfTill || (isAtTop && endsField && BESIDE_LETTERHEAD.test(before)) ? "loose" : undefined;
}

const DAY_FIRST_LANGUAGES = "de fr es it pt nl ca da no fi pl cs sk ro el tr ru uk".split(" ");
const US_STATES =
  "AL|AK|AZ|AR|CA|CO|CT|DC|DE|FL|GA|HI|ID|IL|IN|IA|KS|KY|LA|ME|MD|MA|MI|MN|MS|MO|MT|NE|NV|NH|NJ|NM|NY|NC|ND|OH|OK|OR|PA|RI|SC|SD|TN|TX|UT|VT|VA|WA|WV|WI|WY";
/** English is written in both orders, and an address shows which English it is: American, or British or Australian. */
const ADDRESSES: [DateOrder, RegExp][] = [
  ["monthFirst", new RegExp(`[A-Za-z],? (?:${US_STATES}),? \\d{5}\\b`)],
  ["dayFirst", /\b[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}\b|\b(?:NSW|VIC|QLD|TAS|ACT) \d{4}\b/],
];

function onlyOrder(orders: readonly (DateOrder | undefined)[]): DateOrder | undefined {
  const [first, ...others] = orders.filter((order) => order !== undefined);
  return others.every((order) => order === first) ? first : undefined;
}

/** The order of day and month in `chosen`, by the surest sign that the document gives. */
function orderOf(chosen: Sighting, all: readonly Sighting[], text: string, language?: string): DateOrder | undefined {
  const shownBy = (form: WrittenDate["form"]): DateOrder | undefined =>
    onlyOrder(
      all.map(({ date, label }) => {
        if (date.form !== form || (mayBeCode(date) && (label ?? "other") === "other")) return undefined;
        return date.monthFirst === undefined ? "dayFirst" : date.dayFirst === undefined ? "monthFirst" : undefined;
      }),
    );
  // A few words are too little for the detector, but a label's language is known.
  const isEnglish = /\b(?:invoice|issued?|statement|dated)\b/i.test(chosen.before);
  const isContinental =
    /datum|fecha|factur/i.test(chosen.before) || (!isEnglish && DAY_FIRST_LANGUAGES.includes(language ?? ""));
  return (
    shownBy(chosen.date.form) ??
    (isContinental ? "dayFirst" : undefined) ??
    onlyOrder(ADDRESSES.map(([order, address]) => (address.test(text) ? order : undefined))) ??
    (chosen.date.form === "dots" ? "dayFirst" : shownBy("words"))
  );
}

/** The day on which the file was made, by its metadata. */
export const dayOfCreation = (info: DocumentInfo | undefined): WallTime | undefined =>
  info?.created === undefined ? undefined : wallTime(info.created.split("-"));

const isInProse = ({ before }: Sighting): boolean => /(?:\S+ ){2}[a-z]+ $/.test(before);

const yearOf = ({ date }: Sighting): number => Number((date.dayFirst ?? date.monthFirst)?.slice(0, 4));

/** The day on which a document was issued. Where its text leaves that open, there is none rather than a guess. */
export function dateOfIssue(whole: string, language?: string, info?: DocumentInfo): WallTime | undefined {
  const isLong = whole.length > PART.start + PART.end;
  const text = isLong ? `${whole.slice(0, PART.start)}\n${whole.slice(-PART.end)}` : whole;
  const isReminder = quotesInvoice(withoutAccents(text.slice(0, PART.letterhead)));
  const sightings = sightingsIn(text);
  const isBirthday = (sighting: Sighting): boolean =>
    sighting.label === undefined &&
    sightings.length > 1 &&
    sightings.every((other) => other === sighting || yearOf(other) >= yearOf(sighting) + A_CHILDHOOD);
  const candidates = sightings.flatMap((sighting) => {
    const role = roleOf(sighting, isReminder);
    return role && !isBirthday(sighting) ? { sighting, role } : [];
  });
  // Below the greeting of a dated letter, a plain "Date" is that of a meeting, and "issued on" speaks of another paper.
  const body = endOfLetterhead(text);
  const isDated = candidates.some(({ sighting, role }) => role === "dateline" && sighting.date.start < body);
  const [best] = candidates
    .filter(
      ({ sighting, role }) => !(isDated && sighting.date.start > body && (role === "plain" || isInProse(sighting))),
    )
    .sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role));
  const created = dayOfCreation(info);
  if (!best) return created;
  const { date } = best.sighting;
  const day = dayOf(date, orderOf(best.sighting, sightings, text, language));
  return day ?? [date.dayFirst, date.monthFirst].find((reading) => reading === created);
}
