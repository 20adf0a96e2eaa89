import { createHash } from "node:crypto";
import type { Reader } from "../facts/reader.js";
import type { Item } from "../model/item-table.js";
import type { About, Answer, Reply } from "../model/questions.js";
import type { Relations } from "../model/relations.js";

export interface Candidate {
  item: Item;
  digest: string;
  /** Where it came from, which tells identical files apart. */
  source: string | undefined;
  path: string;
  /** False where another file stays whatever the answer is, such as a protected one. */
  isChoosable: boolean;
}

/** Files that the user is to decide between. The first is the one that would be kept without asking. */
export interface Question {
  about: About;
  candidates: readonly Candidate[];
  /** The path that the files of a conflict are bound for. */
  place?: string | undefined;
}

/** Gives the answer to a question, if there is one. */
export type Answers = (question: Question) => Answer | undefined;

/** The file to keep, or a word for keeping all. */
export type Picked = Item | Exclude<Answer["answer"], "keep-one">;

/** The digests by which an answer knows its files. */
export function digestsOf({ candidates }: Question): string[] {
  return [...new Set(candidates.map(({ digest }) => digest))].sort();
}

/** A reply as it is remembered. */
export function answerTo(question: Question, choice: Exclude<Reply["choice"], "later">): Answer {
  const [{ about }, content] = [question, digestsOf(question)];
  if (typeof choice !== "number") return { about, answer: choice, content };
  const { source, path, digest } = question.candidates[choice] as Candidate;
  return { about, answer: "keep-one", source, path, keeper: content.length > 1 ? digest : undefined, content };
}

export function choiceOf(answer: Answer | undefined, { candidates }: Question): Picked | undefined {
  if (answer?.answer !== "keep-one") return answer?.answer;
  const fitting = candidates.filter(({ isChoosable, digest }) => isChoosable && (answer.keeper ?? digest) === digest);
  const named = fitting.filter(({ path }) => path === answer.path);
  return (named.find(({ source }) => source === answer.source) ?? named[0] ?? fitting[0])?.item;
}

/** Looks up what was answered, and collects the questions that are still open. */
export class Questions {
  readonly open: Question[] = [];
  readonly #answers: Answers;
  readonly #reader: Reader;
  readonly #relations: Relations;

  constructor(answers: Answers, reader: Reader, relations: Relations) {
    this.#answers = answers;
    this.#reader = reader;
    this.#relations = relations;
  }

  /** An answer is found by the digests of its files, so these must be read before `choose`. */
  prepare(items: readonly Item[]): Promise<void> {
    return this.#reader.read(items, "sha256");
  }

  /** `undefined` while the question is open. Files that cannot be read raise none. */
  choose(about: About, items: readonly Item[], choosable = items, place?: string): Picked | undefined {
    const allowed = new Set(choosable);
    const candidates = items.flatMap((item): Candidate[] => {
      const [digest, origin] = [this.#digestOf(item), this.#relations.originsOf(item)[0]];
      if (digest === undefined) return [];
      const isChoosable = allowed.has(item);
      return [{ item, digest, source: origin?.source, path: origin?.path ?? item.name, isChoosable }];
    });
    if (candidates.length < items.length) return undefined;
    const question = { about, candidates, place };
    const choice = choiceOf(this.#answers(question), question);
    if (choice === undefined) this.open.push(question);
    return choice;
  }

  #digestOf(item: Item): string | undefined {
    const digest = this.#reader.known(item, "sha256") ?? item.details?.unit?.tree;
    if (digest !== undefined || item.type === "file") return digest;
    return createHash("sha256")
      .update(item.details?.link ?? "")
      .digest("hex");
  }
}
