import type { Insight } from "../facts/families/text.js";
import { sum } from "../model/collections.js";
import { compareText } from "../model/paths.js";
import { openingOf, wordsOf } from "./words.js";

/** Raise it when `localInsight` would give another answer. */
export const INSIGHT_VERSION = 1;
export const MOST_TOPICS = 5;
export const LONGEST_SUMMARY = 200;
/** A title is among the first words. */
const HEADING_WORDS = 8;
const SENTENCES_TRIED = 200;

/** One line of at most `length` characters, cut between words. */
export function shortLine(text: string, length: number): string {
  const line = text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ").trim();
  return line.length <= length ? line : `${line.slice(0, length - 1).replace(/ \S{0,30}$|\p{Cs}$/u, "")}…`;
}

/** Weighs each word by how often it stands in the text. A plural counts for its singular if both are there. */
function weigh(words: readonly string[]): Map<string, number> {
  const present = new Set(words);
  const weights = new Map<string, number>();
  for (const [place, written] of words.entries()) {
    if (written.length < 3 && /^[\0-\u052f]+$/.test(written)) continue;
    const word = written.endsWith("s") && present.has(written.slice(0, -1)) ? written.slice(0, -1) : written;
    // Of two words that are as frequent, the longer and the earlier says more.
    const first = Math.min(word.length, 10) / 20 + (place < HEADING_WORDS ? 1 - place / (2 * HEADING_WORDS) : 0);
    weights.set(word, (weights.get(word) ?? first) + 1);
  }
  return weights;
}

/** A line break ends a sentence only where the line is no wrapped part of one. */
function sentencesOf(text: string): string[] {
  const unwrapped = text.replace(/(?<=[^\n]{50})\n(?!\s)|\n(?=\p{Ll})/gu, " ");
  return unwrapped.split(/\n+|(?<=\p{L}{3}[.!?]["”’)]?|\d[.!?](?= \p{Lu}\p{Ll}+ ))\s|(?<=[。！？])/u, SENTENCES_TRIED);
}

function bestSentence(text: string, weights: ReadonlyMap<string, number>): string | undefined {
  const scored = sentencesOf(text).map((sentence, place) => {
    const words = wordsOf(sentence);
    const weight = sum(
      new Set(words),
      (word) => Math.log1p(weights.get(word) ?? weights.get(word.slice(0, -1)) ?? 0) ** 2,
    );
    const isProse = /[.!?。！？]["”’)]?$/.test(sentence);
    return { sentence, score: ((isProse ? 1.5 : 1) * weight) / Math.sqrt(words.length + 6) / (1 + place / 25) };
  });
  const best = scored.reduce((a, b) => (b.score > a.score ? b : a), { sentence: "", score: 0 });
  return best.score > 0 ? shortLine(best.sentence.replace(/^[\s#>*-]+/, ""), LONGEST_SUMMARY) : undefined;
}

/** The most frequent words and the sentence that has most of them. No other file has a say, so they never change. */
export function localInsight(text: string): Insight {
  const opening = openingOf(text);
  const weights = weigh(wordsOf(opening));
  const topics = [...weights].sort(([a, ofA], [b, ofB]) => ofB - ofA || compareText(a, b)).slice(0, MOST_TOPICS);
  return {
    topics: topics.length > 0 ? topics.map(([word]) => word) : undefined,
    summary: bestSentence(opening, weights),
  };
}
