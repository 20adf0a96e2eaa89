import type { Snippet } from "./search-types.js";

// How text goes into SQLite's FTS5, and how it comes back.

/** Scripts that put no spaces between words. Each of their characters is indexed as a word, and a word is a phrase. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}ー]/gu;
/** Control characters, which `forIndex` keeps out of all text. */
const [SEAM, MATCH_START, MATCH_END] = ["\x1f", "\x02", "\x03"] as const;
export const MATCH_MARKS = [MATCH_START, MATCH_END] as const;

const MOST_TERMS = 64;
const SNIPPET = { length: 160, lead: 40, matchesTried: 200 };

export function forIndex(text: string): string {
  const plain = text.toWellFormed().replace(/[^\P{Cc}\n\t]/gu, " ");
  return /[^\0-\u02ff]/.test(plain) ? plain.normalize("NFC").replace(UNSPACED, `${SEAM}$&${SEAM}`) : plain;
}

/**
 * Turns whatever was typed into an FTS5 expression, or `undefined` if there is no word in it. Only "a phrase", a
 * prefix* and OR or AND between two terms mean anything. Each term is quoted, so nothing can be a syntax error.
 */
export function toExpression(query: string): string | undefined {
  const pieces = Array.from(query.replace(/[“”„«»]/g, '"').matchAll(/"([^"]*)"\*?|[^\s"]+/g), ([whole, phrase]) => ({
    whole,
    words: phrase ?? whole,
  })).filter(({ words }) => /[\p{L}\p{N}]/u.test(words));
  const groups: string[][] = [];
  let joiner: string | undefined;
  for (const [place, { whole, words }] of pieces.slice(0, MOST_TERMS).entries()) {
    const isBetween = joiner === undefined && place > 0 && place < pieces.length - 1;
    if (isBetween && (whole === "OR" || whole === "AND")) joiner = whole;
    else {
      const term = `"${forIndex(words)}"${whole.endsWith("*") ? "*" : ""}`;
      if (joiner === "OR") groups.at(-1)?.push(term);
      else groups.push([term]);
      joiner = undefined;
    }
  }
  return groups.length > 0 ? groups.map((terms) => `(${terms.join(" OR ")})`).join(" AND ") : undefined;
}

/** Where the most different matches lie close together. */
function bestPlace(marked: string): number {
  const matches: { at: number; words: string }[] = [];
  for (let at = marked.indexOf(MATCH_START); at >= 0; at = marked.indexOf(MATCH_START, at + 1))
    if (
      matches.push({ at, words: marked.slice(at, marked.indexOf(MATCH_END, at)).toLowerCase() }) > SNIPPET.matchesTried
    )
      break;
  let best = { at: 0, variety: 0 };
  for (const { at } of matches) {
    const near = matches.filter((other) => other.at >= at && other.at < at + SNIPPET.length - SNIPPET.lead);
    const variety = new Set(near.map(({ words }) => words)).size;
    if (variety > best.variety) best = { at, variety };
  }
  return best.at;
}

/** Cuts a snippet out of the first of these columns that has a match, or else out of the start of one. */
export function snippetOf(columns: readonly string[]): Snippet | undefined {
  const marked = columns.find((column) => column.includes(MATCH_START)) ?? columns.find((column) => column !== "");
  if (marked === undefined) return undefined;
  const start = Math.max(0, bestPlace(marked) - SNIPPET.lead);
  let window = marked.slice(start, start + 4 * SNIPPET.length);
  if (start > 0) window = `…${window.slice(window.slice(0, SNIPPET.lead).search(/\s/) + 1)}`;
  window = window.replaceAll(SEAM, "").replace(/\s+/g, " ");
  if (window.length > SNIPPET.length || start + 4 * SNIPPET.length < marked.length)
    window = `${window.slice(0, SNIPPET.length).replace(/ \S{0,24}$/, "")}…`;
  const snippet: Snippet = { text: "", matches: [] };
  for (const [place, piece] of window.toWellFormed().split(MATCH_START).entries()) {
    const [match = "", ...rest] = piece.split(MATCH_END);
    if (place > 0) snippet.matches.push([snippet.text.length, snippet.text.length + match.length]);
    snippet.text += match + rest.join("");
  }
  return snippet;
}
