import { describeError, errorCode } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { joinPath, parentOf } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import type { Turns } from "../model/turns.js";
import type { JournalEntry, Step } from "../operations/step.js";
import type { Journal } from "../store/journal.js";
import type { Extractor } from "../volumes/archives/extract.js";
import type { Disk, Stat } from "../volumes/disk.js";
import type { Volumes } from "../volumes/volumes.js";
import type { Pool } from "../workers/pool.js";
import type { FolderHistory } from "./folders.js";

/** A file whose bytes have got a new name, with the state that they had under the old one. */
export interface Renamed {
  from: string;
  was: Stat;
  to: string;
}

/** What any work on files needs. */
export interface Tools {
  journal: Journal;
  pool: Pool;
  volumes: Volumes;
  progress: Progress;
  /** The sources and targets that the config names. Only these are asked for when they are away. */
  named: readonly string[];
  /** Hears of them after each batch. It must not throw. */
  onRenamed?: ((files: readonly Renamed[]) => Promise<void>) | undefined;
}

/** One run under way. */
export interface Context extends Tools {
  disk: Disk;
  run: Run;
  /** The roots whose disks are gone. Another disk may lie at their paths, so nothing there is touched. */
  away: readonly PlanRoot[];
  /** The run is to be closed whatever fails. */
  givesUp?: true;
  folders: FolderHistory;
  /** Whether files that arrive without being copied are read for their digest. */
  checksums: boolean;
  /** Set while half-done sets are taken back, which the signal must not stop. */
  mustFinish: boolean;
  /** Batches copy one after the other, so that a spinning disk has one reader. */
  copying: Turns;
  /** A fault kept a half-done set from being taken back, so the next command must try again. */
  hasHalfSet?: true;
  /** Made when the first entry of an archive is needed, and closed with the run. */
  extractor?: Extractor;
}

/** A step that waits for its batch, with what only the runner needs to know of it. */
export interface QueuedStep extends Step {
  /** What to do instead if `from` is gone. */
  ifMissing?: () => Step | Problem;
  /** The file that `ifMissing` may read. */
  fallback?: string;
  /** It is known beforehand that it must not be done. */
  blocked?: Problem;
  /** A move that is known to need a copy, as one between two mounts of one volume does. */
  mustCopy?: true;
}

/** Why a step was not done. */
export interface Problem {
  why: string;
  nextStep?: string;
  /** The system's error. Without one, a check said no. */
  code?: string | undefined;
  /** The rest of its set is done all the same. */
  leavesSetIntact?: true;
}

/** A step on its way through a batch. */
export interface Task {
  step: QueuedStep;
  entry: JournalEntry;
  /** What makes its temporary names unique: the run, the batch and its place in that. */
  tag: string;
  found: Stat | undefined;
  /** `added` has its new name, and may still have its old one. */
  stage: "waiting" | "added" | "done";
  problem: Problem | undefined;
}

export function problemOf(error: unknown): Problem {
  return { why: describeError(error), code: errorCode(error) ?? "EIO" };
}

/** A failure from a worker. One without a code is a check that said no. */
export function problemFromWorker({ message, code }: { message: string; code?: string | undefined }): Problem {
  return { why: message, code };
}

/** Does a part of a task. An error becomes its problem. */
export function guarded(task: Task, work: () => void): void {
  try {
    work();
  } catch (error) {
    task.problem = problemOf(error);
  }
}

export function hasNoProblem(task: Task): boolean {
  return task.problem === undefined;
}

export function tagOf(run: Run, batch: number, index: number): string {
  return `${run.name.slice(-6)}-${batch}-${index}`;
}

/** A name beside `path` that the journal can work out again. */
export function temporaryName(kind: keyof typeof TEMPORARY_PREFIXES, path: string, { tag }: Pick<Task, "tag">): string {
  return joinPath(parentOf(path), TEMPORARY_PREFIXES[kind] + tag);
}
