import { dateInName } from "../facts/dates/name-dates.js";
import { dateInText } from "../formats/written-dates.js";
import type { WallTime } from "../model/moment.js";
import { foldText } from "../model/paths.js";
import { formatDate } from "./date-format.js";

/** A value on its way into a path. A missing fact is `undefined`, and most helpers pass that on. */
type Value = string | undefined;

interface Helper {
  usage: string;
  about: string;
  arity: readonly [least: number, most: number];
  run(...values: Value[]): Value;
}

const WIDEST_PADDING = 32;

function onText(name: string, about: string, change: (text: string) => string): Helper {
  return { usage: `{{${name} stem}}`, about, arity: [1, 1], run: (text) => (text === undefined ? text : change(text)) };
}

function slug(text: string): string {
  const plain = text.normalize("NFKD").replace(/(?<=\p{Script=Latin})\p{M}+/gu, "");
  const words = plain
    .normalize("NFC")
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join("-") ?? (text === "" ? "" : "_");
}

/** A date fact comes as it is held. Any other text must spell a date. */
function asDate(text: string): WallTime | undefined {
  if (/^\d{4}(-(0[1-9]|1[0-2])(-\d\dT\d\d:\d\d:\d\d)?)?$/.test(text)) return text;
  const inFigures = dateInName(text);
  // In a path, each slash of a value has become an underscore.
  return typeof inFigures === "string"
    ? inFigures
    : dateInText(
        text
          .normalize("NFC")
          .replace(/(?<=\d)_(?=\d)/g, "/")
          .replaceAll("_", " "),
      );
}

let characters: Intl.Segmenter | undefined;

function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  const kept = Array.from((characters ??= new Intl.Segmenter()).segment(text), ({ segment }) => segment);
  return kept.slice(0, length).join("").trimEnd();
}

/** As conditions compare: without regard to letter case, and 03 is 3. */
function areEqual(a: string, b: string): boolean {
  return [a, b].every((text) => /^\d{1,15}$/.test(text)) ? Number(a) === Number(b) : foldText(a) === foldText(b);
}

export const LAYOUT_HELPERS: Record<string, Helper> = {
  date: {
    usage: '{{date taken "YYYY-MM-DD_HH-mm-ss"}}',
    about: "Formats a date, or text that spells one beyond doubt. Text in `[brackets]` is kept as it is.",
    arity: [2, 2],
    run(text, format = "") {
      const time = text === undefined ? text : asDate(text);
      return time === undefined ? time : formatDate(time, format);
    },
  },
  default: {
    usage: '{{default camera.model "Unknown"}}',
    about: "The first value that is there.",
    arity: [2, Infinity],
    run: (...values) => values.find((value) => value !== undefined && value !== ""),
  },
  lower: onText("lower", "Lower case.", (text) => text.toLowerCase()),
  upper: onText("upper", "Upper case.", (text) => text.toUpperCase()),
  slug: onText("slug", "Lower-case words joined by dashes.", (text) => text.split("/").map(slug).join("/")),
  pad: {
    usage: "{{pad audio.track 2}}",
    about: "Zeros in front, up to a width; 2 if none is given.",
    arity: [1, 2],
    run: (text, width = "2") => text?.padStart(Math.min(Number(width), WIDEST_PADDING), "0"),
  },
  replace: {
    usage: '{{replace stem "_" " "}}',
    about: "Puts the last text in the place of each occurrence of the second.",
    arity: [3, 3],
    run: (text, old, added) =>
      old === undefined || old === "" || added === undefined
        ? text
        : text?.normalize("NFC").replaceAll(old.normalize("NFC"), () => added),
  },
  truncate: {
    usage: "{{truncate stem 40}}",
    about: "At most this many characters.",
    arity: [2, 2],
    run: (text, length) => (text === undefined ? text : truncate(text, Number(length))),
  },
  eq: {
    usage: '{{#if (eq ext "pdf")}}',
    about: "Whether two values are there and equal, in any letter case.",
    arity: [2, 2],
    run: (a, b) => String(a !== undefined && b !== undefined && areEqual(a, b)),
  },
};
