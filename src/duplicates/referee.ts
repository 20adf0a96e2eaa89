import { createHash } from "node:crypto";
import type { FactBook } from "../facts/book.js";
import { describeFact } from "../facts/describe.js";
import { type Item, originsOf, pathOf } from "../model/item.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import type { Answer, Ask, Candidate, Question, Reply } from "../model/questions.js";
import type { Answers } from "../store/answers.js";

/** Files that the user is to decide between. The first is the one that would be kept without asking. */
export interface Dispute {
  items: readonly Item[];
  /** Default: all of them. */
  choosable?: readonly Item[] | undefined;
  place?: string | undefined;
}

/** The file to keep, or a word for keeping all. `undefined` is a question that is still open. */
export type Ruling = Item | "keep-all" | "not-duplicates" | undefined;

type About = Question["about"];

const SETTING: Record<About, string> = {
  exact: "duplicates.exact",
  similar: "duplicates.similar",
  conflict: "conflicts",
};

const isChoosable = ({ choosable }: Dispute, item: Item): boolean => choosable?.includes(item) ?? true;
const sourcePath = (item: Item): string => originsOf(item)[0]?.path ?? item.name;

function standingOf(item: Item): string | undefined {
  if (item.rule?.action === "protect") return "protected";
  return item.standing === "incoming" ? undefined : "in the target";
}

/** Settles what `ask` leaves to the user: from earlier answers where it can, and else at a prompt. */
export class Referee {
  readonly #book: FactBook;
  readonly #openAnswers: () => Answers;
  readonly #ask: Ask | undefined;
  #answers: Answers | undefined;
  /** The replies that were given for all that follows, each with the file that it kept. */
  readonly #standing = new Map<About, { choice: Reply["choice"]; kept: Item | undefined }>();

  constructor(book: FactBook, openAnswers: () => Answers, ask: Ask | undefined) {
    this.#book = book;
    this.#openAnswers = openAnswers;
    this.#ask = ask;
  }

  /** Gives a ruling for each dispute, in order. Each that stays open is reported as a problem. */
  async decide(about: About, disputes: readonly Dispute[]): Promise<Ruling[]> {
    if (disputes.length === 0) return [];
    const answers = (this.#answers ??= this.#openAnswers());
    await this.#book.reader.read(
      disputes.flatMap(({ items }) => items),
      "sha256",
    );
    const recall = (dispute: Dispute): Ruling => this.#recall(answers.find(about, this.#contentOf(dispute)), dispute);
    const open = disputes.filter((dispute) => recall(dispute) === undefined && this.#isReadable(dispute));
    const byStandingReply: Answer[] = [];
    for (const [index, dispute] of open.entries()) {
      if (recall(dispute) !== undefined) continue;
      const isAsked = !this.#standing.has(about);
      const choice = await this.#choose(about, dispute, index + 1, open.length);
      if (choice === "later") this.#reportOpen(about, dispute);
      else if (isAsked) answers.add([this.#answer(about, dispute, choice)]);
      else byStandingReply.push(this.#answer(about, dispute, choice));
    }
    answers.add(byStandingReply);
    return disputes.map(recall);
  }

  #digestOf(item: Item): string {
    const digest = this.#book.reader.known(item, "sha256") ?? item.details?.unit?.tree;
    return (
      digest ??
      createHash("sha256")
        .update(item.details?.link ?? "")
        .digest("hex")
    );
  }

  #isReadable({ items }: Dispute): boolean {
    return items.every((item) => item.type !== "file" || this.#book.reader.known(item, "sha256") !== undefined);
  }

  #contentOf({ items }: Dispute): string[] {
    return [...new Set(items.map((item) => this.#digestOf(item)))].sort();
  }

  #recall(known: Answer | undefined, dispute: Dispute): Ruling {
    if (known?.answer !== "keep-one") return known?.answer;
    const fitting = dispute.items.filter(
      (item) => isChoosable(dispute, item) && (known.keeper ?? this.#digestOf(item)) === this.#digestOf(item),
    );
    const [first] = fitting;
    const named = fitting.filter((item) => sourcePath(item) === known.path);
    return named.find((item) => originsOf(item)[0]?.source === known.source) ?? named[0] ?? first;
  }

  #answer(about: About, dispute: Dispute, choice: Exclude<Reply["choice"], "later">): Answer {
    const content = this.#contentOf(dispute);
    if (typeof choice !== "number") return { about, answer: choice, content };
    const item = dispute.items[choice] as Item;
    const keeper = content.length > 1 ? this.#digestOf(item) : undefined;
    return { about, answer: "keep-one", source: originsOf(item)[0]?.source, path: sourcePath(item), keeper, content };
  }

  async #choose(about: About, dispute: Dispute, number: number, total: number): Promise<Reply["choice"]> {
    const standing = this.#standing.get(about);
    if (standing) {
      const { choice, kept } = standing;
      if (typeof choice !== "number" || choice === 0 || about === "conflict") return choice;
      // Whoever passes over the suggested file means the place where the other lies.
      const lyingIn = (isThere: (item: Item) => boolean): number[] =>
        dispute.items.flatMap((item, index) => (isChoosable(dispute, item) && isThere(item) ? [index] : []));
      const inFolder = lyingIn(({ folder }) => folder === kept?.folder);
      return inFolder[0] ?? lyingIn(({ folder }) => folder.root === kept?.folder.root)[0] ?? 0;
    }
    if (!this.#ask) return "later";
    const candidates = await this.#candidates(dispute);
    const { choice, isForTheRest } = await this.#ask({ about, candidates, place: dispute.place, number, total });
    const kept = typeof choice === "number" ? dispute.items[choice] : undefined;
    if (isForTheRest) this.#standing.set(about, { choice, kept });
    return choice;
  }

  async #candidates(dispute: Dispute): Promise<Candidate[]> {
    const described = new Map<Item, Candidate["facts"]>();
    await this.#book.resolve(
      dispute.items,
      (item) => {
        const subject = this.#book.subject(item);
        const [size, width, height, length, taken, modified] = (
          ["size", "width", "height", "duration", "taken", "modified"] as const
        ).map((name) => describeFact(name, subject));
        return { size, pixels: width && `${width}×${height ?? ""}`, length, taken, modified, is: standingOf(item) };
      },
      (item, facts) => described.set(item, facts),
    );
    return dispute.items.map((item) => ({
      path: pathOf(item),
      facts: described.get(item) ?? {},
      isChoosable: isChoosable(dispute, item),
    }));
  }

  #reportOpen(about: About, { items, place }: Dispute): void {
    const [first = "", second = ""] = items.map(pathOf);
    const others = items.length > 2 ? ` and ${counted(items.length - 2, "other file")}` : "";
    const what =
      place === undefined
        ? `${printable(second)}${others} ${others ? "are" : "is"} ${about === "exact" ? "identical" : "similar"} to ${printable(first)}`
        : `${printable(second)} is bound for ${printable(place)}, which is taken`;
    this.#book.reader.progress.problem(
      `${what}, and the question what to keep is unanswered.`,
      `Until then it is left as it is. Run \`refinery plan\` in a terminal to answer, or change \`${SETTING[about]}: ask\`.`,
      second,
    );
  }
}
