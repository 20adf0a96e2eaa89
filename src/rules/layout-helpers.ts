import type { WallTime } from "../model/moment.js";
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

export const LAYOUT_HELPERS: Record<string, Helper> = {
  date: {
    usage: '{{date taken "YYYY-MM-DD_HH-mm-ss"}}',
    about: "Formats a date. Text in `[brackets]` is kept as it is.",
    arity: [2, 2],
    run: (time?: WallTime, format = "") => (time === undefined ? time : formatDate(time, format)),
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
};
