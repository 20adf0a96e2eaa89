import type { Settings } from "../config/settings.js";
import { describeError, errorCode, UserError } from "../model/errors.js";
import type { Kind } from "../model/kinds.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import { SearchIndex } from "../store/search-index.js";
import { toExpression } from "../store/search-text.js";
import type { SearchFilter } from "../store/search-types.js";
import { isDamagedDatabase } from "../store/sqlite.js";
import { traitsAt } from "../volumes/kinds.js";
import { statOf } from "../volumes/local/stat.js";
import { followRuns, isBehindRuns } from "./follow-runs.js";
import type { Session } from "./session.js";

export interface SearchOptions extends SearchFilter {
  query: string;
  limit: number;
}

export interface Hit {
  path: string;
  /** The other places of the same file, such as the source that it was copied from. */
  copies: string[];
  kind: Kind;
  date: string;
  size: number;
  score: number;
  /** Personal values are masked in it. */
  snippet?: string | undefined;
  matches?: [start: number, end: number][] | undefined;
}

export interface SearchResult {
  results: Hit[];
  /** Whether there are results past the limit. */
  more: boolean;
}

/** A remote is taken at the index's word, as asking it would make each search slow. */
const isThere = (path: string): boolean => traitsAt(path).isSlowToAsk || statOf(path) !== undefined;

function find(index: SearchIndex, { query, limit, ...filter }: SearchOptions, { progress }: Session): SearchResult {
  const expression = toExpression(query);
  if (expression === undefined && query.trim() !== "") return { results: [], more: false };
  const results: Hit[] = [];
  const seen = new Set<string>();
  let gone = 0;
  // Copies and files that are gone take places too, so more are asked for until there are enough.
  for (let count = 4 * limit + 16, isAll = false; !isAll && results.length <= limit; count *= 8) {
    const ranked = index.rank(expression, filter, count);
    isAll = ranked.length < count;
    for (const [id, identity, score] of ranked) {
      if (results.length > limit || seen.size === seen.add(identity).size) continue;
      const [first, ...others] = index.copiesOf(identity).filter(({ path }) => isThere(path));
      if (!first) {
        gone++;
        continue;
      }
      const { path, kind, date, size } = first;
      const { text: snippet, matches } = index.snippet(id, expression) ?? {};
      const copies = others.map((other) => other.path);
      results.push({ path, copies, kind, date, size, score: Number(score.toPrecision(4)), snippet, matches });
    }
  }
  if (gone > 0) {
    const message = `Left out ${counted(gone, "file")} that ${gone === 1 ? "is" : "are"} no longer where the index has it.`;
    progress.warn(message, "Plug in the disk, or run `refinery index`.");
  }
  return { results: results.slice(0, limit), more: results.length > limit };
}

/** Runs `use` on a config's index, and gives a failure of SQLite its next step. */
export async function withIndex<Result>(state: string, use: (index: SearchIndex) => Promise<Result>): Promise<Result> {
  let index: SearchIndex | undefined;
  try {
    return await use((index = new SearchIndex(state)));
  } catch (cause) {
    const file = printable(SearchIndex.fileIn(state));
    if (isDamagedDatabase(cause))
      throw new UserError(`The index ${file} is damaged.`, "`refinery index` builds it anew.", { cause });
    if (cause instanceof UserError || (index && !errorCode(cause)?.startsWith("SQLITE"))) throw cause;
    const nextStep = "Wait for any `refinery index` that is under way, or make room and grant access there.";
    throw new UserError(`Cannot use the index ${file}: ${describeError(cause)}.`, nextStep, { cause });
  } finally {
    index?.close();
  }
}

/** Searches the index in `state`. The config is loaded only if runs have moved files since the index was last used. */
export async function search(
  { state, loadSettings }: { state: string; loadSettings: () => Promise<Settings> },
  options: SearchOptions,
  session: Session,
): Promise<SearchResult> {
  if (!SearchIndex.existsIn(state)) {
    await loadSettings();
    throw new UserError("There is no index to search yet.", "Make one with `refinery index`.");
  }
  return withIndex(state, async (index) => {
    if (isBehindRuns(index, state)) await followRuns(index, await loadSettings(), session);
    if (index.note("complete") !== "yes")
      session.progress.warn("The index is not finished, so files may be missing.", "`refinery index` goes on with it.");
    return find(index, options, session);
  });
}
