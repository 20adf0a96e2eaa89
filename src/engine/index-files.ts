import type { Settings } from "../config/settings.js";
import { UserError } from "../model/errors.js";
import { pathOf } from "../model/item.js";
import { isWithin, nativePath } from "../model/paths.js";
import { SearchIndex } from "../store/search-index.js";
import type { IndexedFile } from "../store/search-types.js";
import { deleteDatabase, isDamagedDatabase } from "../store/sqlite.js";
import { existsSync } from "../volumes/local/fs.js";
import { followRuns } from "./follow-runs.js";
import { describeEntry, type Entry, listEntries, readCaptions, stamper } from "./index-entries.js";
import { withIndex } from "./search.js";
import type { Session } from "./session.js";
import { type Survey, withSurvey } from "./survey.js";

export interface IndexSummary {
  /** All files that the index now has. */
  files: number;
  added: number;
  changed: number;
  removed: number;
}

const MOST_UNSAVED = { files: 2000, characters: 8_000_000 };

/** Drops the rows of files that are gone. Gives the entries that are new or have changed. */
function compare(
  index: SearchIndex,
  entries: readonly Entry[],
  { settings, inventory }: Survey,
  summary: IndexSummary,
): Entry[] {
  const stampOf = stamper(settings);
  const unindexed = new Map(entries.map((entry) => [pathOf(entry.item), entry]));
  const isThere = (path: string): boolean =>
    existsSync(nativePath(path)) || inventory.roots.some((root) => root.path === path && root.exists);
  const unplugged = settings.sources.filter(({ optional, path }) => optional && !isThere(path));
  index.transaction(() => {
    for (const { id, path, stamp, isAway } of index.all()) {
      const entry = unindexed.get(path);
      if (entry && stamp === stampOf(entry)) unindexed.delete(path);
      else if (entry) summary.changed++;
      else if (isAway ? !existsSync(nativePath(path)) : !unplugged.some((source) => isWithin(path, source.path))) {
        index.delete(id);
        if (!isAway) summary.removed++;
      }
    }
    index.setNote("complete", unindexed.size === 0 ? "yes" : "no");
  });
  summary.added = unindexed.size - summary.changed;
  return [...unindexed.values()];
}

async function write(index: SearchIndex, entries: readonly Entry[], { settings, book }: Survey): Promise<Entry[]> {
  const { progress } = book.reader;
  const stampOf = stamper(settings);
  const [unsaved, unreadable]: [IndexedFile[], Entry[]] = [[], []];
  let characters = 0;
  const save = (): void => {
    index.transaction(() => {
      for (const file of unsaved.splice(0)) index.put(file);
    });
    characters = 0;
  };
  // All reading comes first, so that the writing has a phase of its own.
  const read = ({ item, relations }: Entry): unknown => book.subject(item, relations).facts("pii");
  await book.resolve(entries, read, () => undefined);
  await readCaptions(entries, book);
  if (entries.length > 0) progress.begin("Indexing", { files: entries.length, bytes: 0 });
  await book.resolve(
    entries,
    (entry) => describeEntry(entry, book),
    (entry, file) => {
      if (file) unsaved.push({ ...file, stamp: stampOf(entry) });
      else unreadable.push(entry);
      characters += file?.text.length ?? 0;
      if (unsaved.length >= MOST_UNSAVED.files || characters > MOST_UNSAVED.characters) save();
      progress.advance(1, 0);
    },
  );
  save();
  return unreadable;
}

async function update(settings: Settings, session: Session): Promise<IndexSummary> {
  // No rule need ask for text, and no model is asked unless a rule that ignores files needs it.
  const reading = { ...settings, usedFacts: new Set([...settings.usedFacts, "text" as const]) };
  return withSurvey(reading, session, { useCache: true }, (survey) =>
    withIndex(settings.state, async (index) => {
      await followRuns(index, settings, session);
      const entries = await listEntries(survey);
      const summary: IndexSummary = { files: entries.length, added: 0, changed: 0, removed: 0 };
      const unreadable = await write(index, compare(index, entries, survey, summary), survey);
      index.transaction(() => {
        for (const { item } of unreadable) index.remove(pathOf(item));
        index.setNote("complete", "yes");
      });
      return { ...summary, files: summary.files - unreadable.length };
    }),
  );
}

/** Brings the search index up to date, and reads only the files that are new or have changed. */
export async function updateIndex(
  settings: Settings,
  session: Session,
  { rebuild = false } = {},
): Promise<IndexSummary> {
  const file = SearchIndex.fileIn(settings.state);
  if (rebuild) deleteDatabase(file);
  return update(settings, session).catch((error: unknown) => {
    if (!(error instanceof UserError && isDamagedDatabase(error.cause))) throw error;
    session.progress.warn("The index was damaged, and is being rebuilt.");
    deleteDatabase(file);
    return update(settings, session);
  });
}
