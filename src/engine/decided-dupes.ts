import type { Settings } from "../config/settings.js";
import { decide } from "../decide/decide.js";
import type { Decisions } from "../decide/decisions.js";
import { keeperAmong } from "../decide/keepers/precedence.js";
import { Contents } from "../duplicates/contents.js";
import type { FactBook } from "../facts/book.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { rememberedAnswers } from "./ask.js";
import type { DupesOptions, FoundCopies } from "./dupes.js";
import type { Session } from "./session.js";
import { type Survey, withSurvey } from "./survey.js";

/** `dupes` retires nothing, so its flags alone say whether similar files are looked for. Earlier answers still count. */
function withFlags(settings: Settings, { similar, threshold }: DupesOptions): Settings {
  const { duplicates } = settings;
  const mode = !similar ? "off" : duplicates.similar === "ask" ? "ask" : "report";
  const flagged = { ...duplicates, similar: mode, threshold: threshold ?? duplicates.threshold } as const;
  // Views decide no keeper, and their layouts can take much reading.
  return { ...settings, duplicates: flagged, views: [] };
}

function copiesOf(decisions: Decisions, book: FactBook): FoundCopies {
  const { inventory, relations, verdicts, contents, duplicates } = decisions;
  const isListed = (item: Item): boolean =>
    !item.skippedAtScan && verdicts.actionOf(relations.mainOf(item)) !== "ignore";
  const isListedFile = (item: Item): boolean => item.type === "file" && isListed(item);
  return {
    folders: inventory.folders,
    files: [...itemsOf(inventory)].filter(isListedFile),
    book,
    isListed,
    isProtected: (item) => verdicts.isProtected(item),
    identical: () => Promise.resolve(new Contents(contents.sets.map((set) => set.filter(isListedFile)))),
    keeperOf: (copies) => keeperAmong(copies, decisions, book),
    similar: () => Promise.resolve(duplicates.similar),
  };
}

/** Decides as `plan` does, and hands the copies with their keepers to `use`. */
export function withDecidedCopies<Result>(
  settings: Settings,
  session: Session,
  options: DupesOptions,
  use: (copies: FoundCopies, survey: Survey) => Promise<Result>,
): Promise<Result> {
  return withSurvey(withFlags(settings, options), session, options, async (survey) => {
    const { answers, file } = rememberedAnswers(settings);
    // A file that is left by choice is no part of a plan, but still a duplicate.
    const choices = file().choices.filter(({ choice }) => choice !== "leave");
    const decisions = await decide(survey, answers, { reimport: false, copies: "all", choices });
    return use(copiesOf(decisions, survey.book), survey);
  });
}
