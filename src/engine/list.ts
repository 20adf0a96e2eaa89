import { compileQuery } from "../config/query.js";
import type { Settings } from "../config/settings.js";
import { groupFiles } from "../decide/decide.js";
import type { FactValue } from "../facts/definition.js";
import { type FactName, FACTS, isContentFact, type Subject } from "../facts/table.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize, isFiled, pathOf } from "../model/item.js";
import { compareText } from "../model/paths.js";
import { rememberedAnswers } from "./ask.js";
import type { Session } from "./session.js";
import { withSurvey } from "./survey.js";

export interface ListedFile {
  path: string;
  size: number;
  /** Whether Refinery has placed it. */
  filed: boolean;
  /** What the template gives. */
  line?: string | undefined;
  /** Those that the condition and the template name, but for any that quote the file. */
  facts?: Partial<Record<FactName, FactValue>> | undefined;
}

export interface ListOptions {
  where?: string | undefined;
  format?: string | undefined;
  withFacts: boolean;
}

function factsOf(names: Iterable<FactName>, { facts, clock }: Subject): ListedFile["facts"] {
  const shown = [...names].filter((name) => !FACTS[name].isPrivate);
  return Object.fromEntries(
    shown.map((name) => {
      const value = facts(name);
      return [name, FACTS[name].type === "date" && typeof value === "number" ? clock.wallTime(value) : value];
    }),
  );
}

/** The files and units of a config's sources and targets that meet a condition, by path. It tries no rule. */
export function listFiles(settings: Settings, session: Session, options: ListOptions): Promise<ListedFile[]> {
  const { holds, line, usedFacts } = compileQuery(settings, options.where, options.format);
  // What only the rules need is not got ready, as that can take a model or a program. Units and `facts` may need any.
  const kept = [...settings.usedFacts].filter((name) => settings.facts.length > 0 || !isContentFact(name));
  const asked = { ...settings, usedFacts: new Set([...kept, ...usedFacts]) };
  return withSurvey(asked, session, { useCache: true, isLenient: true }, async (survey) => {
    const { inventory, book } = survey;
    const { choices } = rememberedAnswers(settings).file();
    const { relations } = await groupFiles(survey, { reimport: false, choices });
    const describe = (item: Item): ListedFile | undefined => {
      const subject = item.skippedAtScan ? undefined : book.subject(item, relations);
      if (!subject || !holds(subject)) return undefined;
      const path = (subject.extras.file = pathOf(item));
      const facts = options.withFacts ? factsOf(usedFacts, subject) : undefined;
      return { path, size: contentSize(item), filed: isFiled(item), line: line?.(subject), facts };
    };
    const files: ListedFile[] = [];
    await book.resolve(itemsOf(inventory), describe, (item, file) => {
      if (file && !book.reader.unreadable.has(item)) files.push(file);
    });
    return files.sort((a, b) => compareText(a.path, b.path));
  });
}
