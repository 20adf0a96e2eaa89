import { eld } from "eld/extrasmall";
import type { TextTraits } from "../facts/families/text.js";
import type { DocumentInfo } from "../formats/documents/notes.js";
import { groupBy } from "../model/collections.js";
import { dateOfIssue } from "./issue-date.js";

/** The detector looks only at the start of what it is given, which in a letter is names and addresses. */
const SAMPLE = { characters: 300, count: 7 };
const FEWEST_LETTERS = 12;
const NO_WORDS = /\S*[\d@/]\S*|[^\p{L}\p{M}\s'’]/gu;

function languageOf(text: string): string | undefined {
  const step = Math.max(SAMPLE.characters, Math.ceil(text.length / SAMPLE.count));
  const votes: string[] = [];
  for (let at = 0; at < text.length; at += step) {
    const sample = text.slice(at, at + 2 * SAMPLE.characters).replace(NO_WORDS, " ");
    const words = sample.replace(/\s+/g, " ").trim();
    const guess = words.length < FEWEST_LETTERS ? undefined : eld.detect(words);
    if (guess?.isReliable()) votes.push(guess.language);
  }
  return [...groupBy(votes, String).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** As word processors count: each Chinese or Japanese character is a word, and else what spaces set apart. */
function countWords(text: string): number {
  const word = /[\u3041-\u30ff\u3400-\u9fff]|[\p{L}\p{N}][^\s\u3041-\u30ff\u3400-\u9fff]*/gu;
  let count = 0;
  while (word.test(text)) count++;
  return count;
}

export function traitsOf(text: string, info: DocumentInfo | undefined): TextTraits {
  const language = languageOf(text);
  return { date: dateOfIssue(text, language, info), words: countWords(text), language };
}
