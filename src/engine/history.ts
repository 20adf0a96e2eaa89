import type { Settings } from "../config/settings.js";
import { isUnfinished, undoOf } from "../executor/run-state.js";
import { UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import type { JournalEntry } from "../operations/step.js";
import type { Journal } from "../store/journal.js";
import { findHolder } from "../volumes/local/locks.js";
import { openJournal, type Session, using } from "./session.js";

/** A run as users see it. */
export interface RunInfo {
  id: number;
  kind: "apply" | "undo";
  /** For an apply that another command made, such as `restore`: that one. */
  command?: string | undefined;
  status: "running" | "interrupted" | "partial" | "done" | "undone" | "partly undone";
  /** ISO 8601. */
  started: string;
  finished?: string | undefined;
  /** Operations that were done, and their bytes. */
  operations: number;
  bytes: number;
  /** Operations that were left undone. */
  skipped: number;
  /** For an undo: the run that it reverses. */
  undoes?: number | undefined;
}

export function describeRun(run: Run, undo?: Run, isLive = false): RunInfo {
  const { id, kind, started, finished, done, bytes, left, undoes } = run;
  const own = isUnfinished(run) && !isLive ? "interrupted" : run.status;
  return {
    id,
    kind,
    command: run.command,
    status: undo ? (undo.status === "done" ? "undone" : "partly undone") : own,
    started: new Date(started).toISOString(),
    finished: finished === undefined ? undefined : new Date(finished).toISOString(),
    operations: done,
    bytes,
    skipped: left,
    undoes,
  };
}

function describeAll(runs: readonly Run[], { state }: Settings): RunInfo[] {
  const isLive = findHolder([state]) !== undefined;
  return runs.map((run) => describeRun(run, undoOf(runs, run), isLive));
}

export async function listRuns(settings: Settings, session: Session): Promise<RunInfo[]> {
  return using(await openJournal(settings, session, false, "none"), (journal) =>
    describeAll(journal?.runs() ?? [], settings),
  );
}

/** The entries of a run, first to last. They are read as they are asked for. */
export function entriesOf(journal: Journal, run: Run): Iterable<JournalEntry> {
  return {
    *[Symbol.iterator]() {
      for (const { entries } of journal.batches(run)) yield* entries;
    },
  };
}

/** Hands a run and its entries to `use`. */
export async function withRun<Result>(
  settings: Settings,
  session: Session,
  id: number,
  use: (run: RunInfo, entries: Iterable<JournalEntry>) => Promise<Result>,
): Promise<Result> {
  return using(await openJournal(settings, session, false, "none"), (journal) => {
    const runs = journal?.runs() ?? [];
    const run = runs.find((each) => each.id === id);
    const info = describeAll(runs, settings).find((each) => each.id === id);
    if (!journal || !run || !info) throw new UserError(`There is no run ${id}.`, "`refinery history` lists the runs.");
    return use(info, entriesOf(journal, run));
  });
}
