import type { Settings } from "../config/settings.js";
import { UserError } from "../model/errors.js";
import { isWithin, joinPath, pathBelow, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { destinationOf, entryExtractedBy, onlyLeadsToSource, removesSource, sourceOf } from "../operations/effects.js";
import type { Change } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import type { Cache } from "../store/cache.js";
import { statOf } from "../volumes/local/stat.js";
import { BatchFilter } from "./batch-filter.js";
import { findAt, givenPathIn } from "./find-file.js";
import { openCache, openJournal, type Session, using } from "./session.js";

export interface Happening {
  op: string;
  from?: string | undefined;
  to?: string | undefined;
  reason: string;
}

export interface PastHappening extends Happening {
  run: number;
  /** ISO 8601. */
  when: string;
}

export const happening = (operation: { op: string; reason: string }): Happening => ({
  op: operation.op,
  from: sourceOf(operation),
  to: destinationOf(operation),
  reason: operation.reason,
});

/** The names of one file at some point of the journal, and the numbers of its records. */
class Trace {
  readonly names = new Set<string>();
  readonly ids = new Set<number>();

  /** Its name at or inside a path of a change. A file inside a unit goes where the unit goes. */
  #nameAt(path: string | undefined, change: Change): string | undefined {
    if (path === undefined || this.names.has(path)) return path;
    return "type" in change && change.type === "folder"
      ? [...this.names].find((name) => isWithin(name, path))
      : undefined;
  }

  /** Follows an entry from one of its ends to the other, and says whether it is about this file. */
  #cross({ change, wrote }: JournalEntry, near: string | undefined, far: string | undefined, leaves: boolean): boolean {
    const isRecorded = wrote !== undefined && this.ids.has(wrote.id);
    const name = this.#nameAt(near, change) ?? (isRecorded ? near : undefined);
    if (name === undefined || near === undefined) return isRecorded;
    if (leaves) this.names.delete(name);
    if (far !== undefined) this.names.add(joinPath(far, pathBelow(near, name)));
    // Its record leads over the moves that the user made by hand.
    if (wrote) this.ids.add(wrote.id);
    return true;
  }

  /** A link or a view's entry that is made from a file belongs to its history, but is no name of it. */
  #endsOf({ change }: JournalEntry): [from: string | undefined, to: string | undefined] {
    const [from, to, extracted] = [sourceOf(change), destinationOf(change), entryExtractedBy(change)];
    if (extracted) return [joinPath(extracted.from, extracted.name), to];
    const isDerived = change.record?.role === "view" || change.record?.role === "link" || onlyLeadsToSource(change);
    return [isDerived || from === to ? undefined : from, to];
  }

  backward(entry: JournalEntry): boolean {
    const [from, to] = this.#endsOf(entry);
    if (to !== undefined && this.#cross(entry, to, from, from !== undefined)) return true;
    const name = this.#nameAt(from, entry.change);
    const isRecorded = entry.wrote !== undefined && this.ids.has(entry.wrote.id);
    // An earlier file had this name, and gave it up.
    if (name !== undefined && removesSource(entry.change) && to !== undefined && !isRecorded) return this.#drop(name);
    return this.#cross(entry, from, from, false);
  }

  forward(entry: JournalEntry): boolean {
    const [from, to] = this.#endsOf(entry);
    if (from === undefined) return this.#cross(entry, to, to, false) || this.names.has(sourceOf(entry.change) ?? "");
    if (this.#cross(entry, from, to, removesSource(entry.change))) return true;
    // The user has taken the file away, and another has got its name.
    return to !== undefined && this.#drop(to);
  }

  /** Starts at an entry that has `path` at one of its ends, or inside a unit there. */
  startAt(entry: JournalEntry, path: string): boolean {
    const [from, to] = this.#endsOf(entry);
    const isNewName = this.#nameAt(to, entry.change) === path;
    return isNewName || this.#nameAt(from, entry.change) !== path
      ? isNewName && this.backward(entry)
      : this.#cross(entry, from, from, false);
  }

  #drop(name: string): false {
    this.names.delete(name);
    return false;
  }
}

/** Goes back from the last file that had `path` to the first entry about it. */
async function findStart(
  filter: BatchFilter,
  path: string,
  id: number | undefined,
  progress: Progress,
): Promise<{ run: number; entry: number; names: string[]; ids: number[] } | undefined> {
  const trace = new Trace();
  trace.names.add(path);
  if (id !== undefined) trace.ids.add(id);
  let start;
  for (const run of filter.journal.runs().toReversed()) {
    for (const { first, entries } of filter.batches(run, "backward", trace)) {
      for (const [index, entry] of [...entries.entries()].reverse()) {
        if (start || id !== undefined ? trace.backward(entry) : trace.startAt(entry, path))
          start = { run: run.id, entry: first + index, names: [...trace.names], ids: [...trace.ids] };
      }
      await progress.breathe();
    }
  }
  return start;
}

/** All that runs did to the last file that had `path`, under each of its names. `id` is its record, if that is known. */
export async function traceFile(
  settings: Settings,
  session: Session,
  path: string,
  { id, cache }: { id?: number | undefined; cache: Cache | undefined },
): Promise<PastHappening[]> {
  return using(await openJournal(settings, session, false, "none"), async (journal) => {
    const filter = journal && new BatchFilter(journal, cache);
    const start = filter && (await findStart(filter, path, id, session.progress));
    filter?.save();
    if (!filter || !start) return [];
    const [trace, history] = [new Trace(), [] as PastHappening[]];
    for (const name of start.names) trace.names.add(name);
    for (const each of start.ids) trace.ids.add(each);
    for (const run of filter.journal.runs().filter((each) => each.id >= start.run)) {
      const when = new Date(run.started).toISOString();
      for (const { first, entries } of filter.batches(run, "forward", trace)) {
        for (const entry of run.id === start.run ? entries.slice(Math.max(0, start.entry - first)) : entries)
          if (trace.forward(entry)) history.push({ run: run.id, when, ...happening(entry.change) });
        await session.progress.breathe();
      }
    }
    return history;
  });
}

/** The history of a file by any of its names. Only for a name that no run knows are the folders scanned. */
export async function fileHistory(
  settings: Settings,
  session: Session,
  file: string,
): Promise<{ path: string; operations: PastHappening[] }> {
  const path = givenPathIn(settings, file);
  const trace = async (id?: number): Promise<PastHappening[]> =>
    using(await openCache(settings.state, session, true), (cache) => traceFile(settings, session, path, { id, cache }));
  const operations = await trace();
  if (operations.length > 0) return { path, operations };
  if (!statOf(path))
    throw new UserError(`${printable(path)} does not exist, and no run has touched it.`, "Check the path.");
  const { withQuietSurvey } = await import("./inspect.js");
  const id = await withQuietSurvey(settings, session, (survey) => Promise.resolve(findAt(survey, path)?.managed?.id));
  return { path, operations: id === undefined ? [] : await trace(id) };
}
