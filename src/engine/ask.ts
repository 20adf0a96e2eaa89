import type { Settings } from "../config/settings.js";
import type { Scanned } from "../decide/decide.js";
import type { Decisions, Ruled } from "../decide/decisions.js";
import { type Answers, answerTo, choiceOf, digestsOf, type Question } from "../decide/questions.js";
import type { FactBook } from "../facts/book.js";
import { describeFact } from "../facts/describe.js";
import type { Choice } from "../model/choices.js";
import { groupBy, obtain } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { type Folder, pathOf } from "../model/item.js";
import { printable } from "../model/paths.js";
import type { Notice } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import type { About, Answer, Ask, Option, Reply } from "../model/questions.js";
import { AnswersFile } from "../store/answers.js";

const SETTING: Record<About, string> = {
  exact: "duplicates.exact",
  similar: "duplicates.similar",
  conflict: "conflicts",
};

const keyOf = (question: Question): string => `${question.about} ${digestsOf(question).join(" ")}`;

/** The answers that a config remembers. Its file is opened when it is first needed. */
export function rememberedAnswers({ answers: path }: Settings): { answers: Answers; file: () => AnswersFile } {
  let opened: AnswersFile | undefined;
  const file = (): AnswersFile => (opened ??= new AnswersFile(path));
  return { answers: (question) => file().find(question.about, digestsOf(question)), file };
}

/** The problem that an open question is to a plan. */
export function unanswered({ about, candidates, place }: Question): Notice {
  const [first = "", second = ""] = candidates.slice(0, 2).map(({ item }) => pathOf(item));
  const others = candidates.length > 2 ? ` and ${counted(candidates.length - 2, "other file")}` : "";
  const what =
    place === undefined
      ? `${printable(second)}${others} ${others ? "are" : "is"} ${about === "exact" ? "identical" : "similar"} to ${printable(first)}`
      : `${printable(second)} is bound for ${printable(place)}, which is taken`;
  return {
    level: "problem",
    message: `${what}, and the question what to keep is unanswered.`,
    nextStep: `Until then it is left as it is. Run \`refinery plan\` in a terminal to answer, or change \`${SETTING[about]}: ask\`.`,
    path: second,
  };
}

async function describe(
  { candidates }: Question,
  { relations, statuses, verdicts }: Ruled,
  book: FactBook,
): Promise<Option[]> {
  const facts = new Map<Item, Option["facts"]>();
  await book.resolve(
    candidates,
    ({ item }) => {
      const subject = book.subject(item, relations);
      const [size, width, height, length, taken, modified] = (
        ["size", "width", "height", "duration", "taken", "modified"] as const
      ).map((name) => describeFact(name, subject));
      const is = verdicts.isProtected(item)
        ? "protected"
        : statuses.of(item) === "incoming"
          ? undefined
          : "in the target";
      return { size, pixels: width && `${width}×${height ?? ""}`, length, taken, modified, is };
    },
    ({ item }, described) => facts.set(item, described),
  );
  return candidates.map(({ item, isChoosable }) => ({ path: pathOf(item), facts: facts.get(item) ?? {}, isChoosable }));
}

/** A reply that was given for all that follows, with the file that it kept. */
interface ForTheRest {
  choice: Reply["choice"];
  kept: Item | undefined;
}

function applyTo({ about, candidates }: Question, { choice, kept }: ForTheRest): Reply["choice"] {
  if (typeof choice !== "number" || choice === 0 || about === "conflict") return choice;
  // Whoever passes over the suggested file means the place where the other lies.
  const lyingIn = (isThere: (folder: Folder) => boolean): number =>
    candidates.findIndex(({ item, isChoosable }) => isChoosable && isThere(item.folder));
  const inFolder = lyingIn((folder) => folder === kept?.folder);
  return inFolder >= 0
    ? inFolder
    : Math.max(
        0,
        lyingIn(({ root }) => root === kept?.folder.root),
      );
}

/** Puts open questions to the user, and remembers the answers. */
export class Asker {
  readonly #remembered: ReturnType<typeof rememberedAnswers>;
  readonly #book: FactBook;
  readonly #ask: Ask | undefined;
  readonly #asked = new Set<string>();
  readonly #forTheRest = new Map<About, ForTheRest>();
  /** The answers that follow from a reply for the rest. They are saved together, as there can be thousands. */
  readonly #unsaved = new Map<string, Answer>();

  constructor({ settings, book }: Scanned, ask: Ask | undefined) {
    this.#remembered = rememberedAnswers(settings);
    this.#book = book;
    this.#ask = ask;
  }

  get choices(): readonly Choice[] {
    return this.#remembered.file().choices;
  }

  /** Calls `attempt`, asks what it leaves open, and calls it again, until no question is new. */
  async until<Result extends Ruled & Pick<Decisions, "questions">>(
    attempt: (answers: Answers) => Promise<Result>,
  ): Promise<Result> {
    for (;;) {
      const result = await attempt((question) => this.#answer(question));
      const hasNewAnswers = await this.#askAll(result);
      if (this.#unsaved.size > 0) this.#remembered.file().add([...this.#unsaved.values()]);
      this.#unsaved.clear();
      if (!hasNewAnswers) return result;
    }
  }

  #answer(question: Question): Answer | undefined {
    const known = this.#remembered.answers(question);
    const reply = this.#forTheRest.get(question.about);
    if (!reply || reply.choice === "later" || this.#asked.has(keyOf(question)) || choiceOf(known, question))
      return known;
    return obtain(this.#unsaved, keyOf(question), () =>
      answerTo(question, applyTo(question, reply) as Exclude<Reply["choice"], "later">),
    );
  }

  /** Asks round by round, and stops after one that got an answer, since that can change the questions that follow. */
  async #askAll(result: Ruled & Pick<Decisions, "questions">): Promise<boolean> {
    let isAnswered = false;
    for (let round; !isAnswered && (round = this.#nextRound(result.questions)).length > 0;) {
      for (const [index, question] of round.entries()) {
        const { about, place } = question;
        if (!this.#ask || this.#forTheRest.has(about)) break;
        this.#asked.add(keyOf(question));
        const candidates = await describe(question, result, this.#book);
        const prompt = { about, candidates, place, number: index + 1, total: round.length };
        const { choice, isForTheRest } = await this.#ask(prompt);
        const kept = typeof choice === "number" ? question.candidates[choice]?.item : undefined;
        if (isForTheRest) this.#forTheRest.set(about, { choice, kept });
        if (choice === "later") continue;
        this.#remembered.file().add([answerTo(question, choice)]);
        isAnswered = true;
      }
    }
    return isAnswered;
  }

  /** The new questions on one subject. Of the files that are bound for one path, the next must meet the winner. */
  #nextRound(open: readonly Question[]): Question[] {
    const isNew = (question: Question): boolean =>
      !this.#forTheRest.has(question.about) && !this.#asked.has(keyOf(question));
    const fresh = this.#ask ? open.filter(isNew) : [];
    const alike = fresh.filter(({ about }) => about === fresh[0]?.about);
    return [...groupBy(alike, (question) => question.place ?? keyOf(question)).values()].flatMap((same) =>
      same.slice(0, 1),
    );
  }
}
