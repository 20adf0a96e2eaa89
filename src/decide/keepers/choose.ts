import type { FactBook } from "../../facts/book.js";
import type { Item } from "../../model/item-table.js";
import type { Notice } from "../../model/progress.js";
import type { Relations } from "../../model/relations.js";
import type { CopyScope } from "../copies.js";
import type { Duplicates } from "../decisions.js";
import { type Answers, type Question, Questions } from "../questions.js";
import { tryRules } from "../rules.js";
import type { Verdicts } from "../verdicts.js";
import { ExactKeepers } from "./exact.js";
import { type Compared, Outcome } from "./outcome.js";

export interface Keepers {
  duplicates: Duplicates;
  /** With all that keepers inherit. */
  relations: Relations;
  verdicts: Verdicts;
  questions: Question[];
  notices: Notice[];
}

/** Chooses a keeper for each set of copies, and says what becomes of the others. */
export async function chooseKeepers(
  compared: Compared,
  deleted: readonly Item[],
  { book, answers, scope, reimport }: { book: FactBook; answers: Answers; scope: CopyScope; reimport: boolean },
): Promise<Keepers> {
  const { settings } = compared;
  const outcome = new Outcome(compared, deleted, reimport);
  const { known, losers, lookalikes, hardLinks, notices } = outcome;
  const questions = new Questions(answers, book.reader, compared.relations);
  book.reader.progress.begin("Choosing keepers");
  await new ExactKeepers(outcome, book).choose(questions);
  const similar =
    settings.duplicates.similar === "off"
      ? []
      : await new (await import("./similar.js")).SimilarKeepers(outcome, book).choose(questions, scope);
  const verdicts = await tryRules([...outcome.changed], known, book);
  await book.resolve(
    [...losers].filter(([, { mode }]) => mode === "redirect"),
    ([item]) => settings.duplicates.layout.render(book.subject(item, known.relations)),
    ([, duplicate], path) => (duplicate.redirected = path),
  );
  const duplicates = { losers, lookalikes, hardLinks, deleted: outcome.deleted, similar };
  return { duplicates, relations: known.relations, verdicts, questions: questions.open, notices };
}
