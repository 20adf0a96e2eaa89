import { Parser } from "htmlparser2";
import { TextBuilder } from "./builder.js";
import type { Notes } from "./notes.js";

const UNSEEN = new Set(["script", "style", "template"]);
const CELLS = new Set(["td", "th"]);
const BLOCKS = new Set(
  (
    "address article aside blockquote br caption dd details div dl dt fieldset figcaption figure footer form " +
    "h1 h2 h3 h4 h5 h6 header hr li main nav ol option p pre section summary table textarea title tr ul"
  ).split(" "),
);

/** The words that a browser shows, with a line for each block. */
export function htmlText(html: string, notes?: Notes): string {
  const text = new TextBuilder();
  let [unseen, verbatim] = [0, 0];
  /** What separates the next words from the last. */
  let gap = "";
  /** The element that was opened last, until any is closed. */
  let current = "";
  let title: string | undefined;
  const write = (words: string): void => {
    const kept = verbatim > 0 ? words : words.replace(/[ \t\r\n]+/g, " ");
    const bare = verbatim > 0 ? kept : kept.replace(/^ | $/g, "");
    if (kept.startsWith(" ")) gap ||= " ";
    if (bare === "") return;
    text.add(gap + bare);
    gap = kept.endsWith(" ") ? " " : "";
  };
  const cross = (name: string, step: 1 | -1): void => {
    if (UNSEEN.has(name)) unseen += step;
    if (name === "pre") verbatim += step;
    if (BLOCKS.has(name)) gap = "\n";
    else if (CELLS.has(name) && gap !== "\n") gap = "\t";
  };
  new Parser(
    {
      onopentag(name, { alt, value, type, ...meta }) {
        current = name;
        if (notes && name === "meta" && meta.name?.toLowerCase() === "author") notes.author ??= meta.content;
        cross(name, 1);
        const shown = name === "img" ? alt : name === "input" && type !== "hidden" ? value : undefined;
        if (shown !== undefined && unseen === 0) write(` ${shown} `);
      },
      onclosetag(name) {
        if (notes && name === "title") notes.title ??= title;
        current = "";
        cross(name, -1);
      },
      ontext(words) {
        if (current === "title") title = (title ?? "") + words;
        if (current === "script" && words.trim() !== "") notes?.unread.add("its scripts");
        if (unseen === 0) write(words);
      },
    },
    { recognizeSelfClosing: true },
  ).end(html);
  return text.toString();
}
