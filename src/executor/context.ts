import { describeError, errorCode } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { joinPath, parentOf } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import type { JournalEntry, Step } from "../operations/step.js";
import type { Journal } from "../store/journal.js";
import type { Extractor } from "../volumes/archives/extract.js";
import type { Disk, Stat } from "../volumes/disk.js";
import type { Volumes } from "../volumes/volumes.js";
import type { Pool } from "../workers/pool.js";
import type { FolderLedger } from "./folders.js";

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
  /** Those of its roots that it must do without. Another disk may lie at their paths, so nothing there is touched. */
  away: readonly PlanRoot[];
  /** The run is to be closed whatever fails. */
  givesUp?: true;
  folders: FolderLedger;
  /** Whether files that arrive without being copied are read for their digest. */
  checksums: boolean;
  /** Set while half-done sets are taken back, which the signal must not stop. */
  mustFinish: boolean;
  /** A fault kept a half-done set from being taken back, so the next command must try again. */
  hasHalfSet?: true;
  /** Made when the first entry of an archive is needed, and closed with the run. */
  extractor?: Extractor;
}

/** A step, with what the runner needs to know of it and the journal does not. */
export interface Order extends Step {
  /** What to do instead if `from` is gone. */
  ifMissing?: () => Step | Hindrance;
  /** The file that `ifMissing` may read. */
  fallback?: string;
  /** It is known beforehand that it must not be done. */
  blocked?: Hindrance;
  /** A move that is known to need a copy, as one between two mounts of one volume does. */
  mustCopy?: true;
}

/** Why a step was not done. */
export interface Hindrance {
  why: string;
  nextStep?: string;
  /** The system's error. Without one, a check said no. */
  code?: string | undefined;
  /** The rest of its set can still be done. */
  sparesSet?: true;
}

/** A step on its way through a batch. */
export interface Task {
  order: Order;
  entry: JournalEntry;
  /** Its part of each temporary name. */
  tag: string;
  found: Stat | undefined;
  /** `added` has its new name, and still has its old one to lose. */
  stage: "waiting" | "added" | "done";
  hindrance: Hindrance | undefined;
}

export function hindranceOf(error: unknown): Hindrance {
  return { why: describeError(error), code: errorCode(error) ?? "EIO" };
}

/** A failure from a worker, as a hindrance. One without a code is a check that said no. */
export function hindranceFrom({ message, code }: { message: string; code?: string | undefined }): Hindrance {
  return { why: message, code };
}

/** Does a part of a task. An error becomes its problem. */
export function guarded(task: Task, work: () => void): void {
  try {
    work();
  } catch (error) {
    task.hindrance = hindranceOf(error);
  }
}

export function isLive(task: Task): boolean {
  return task.hindrance === undefined;
}

export function tagOf(run: Run, batch: number, index: number): string {
  return `${run.name.slice(-6)}-${batch}-${index}`;
}

/** A name beside `path` that the journal can work out again. */
export function temporaryName(kind: keyof typeof TEMPORARY_PREFIXES, path: string, { tag }: Pick<Task, "tag">): string {
  return joinPath(parentOf(path), TEMPORARY_PREFIXES[kind] + tag);
}
