import { setImmediate } from "node:timers/promises";
import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { SIDECAR_ENDING } from "../model/tags.js";
import {
  destinationOf,
  goesToTrash,
  keeperOf,
  removesSource,
  sourceOf,
  stagingOf,
  symlinkMadeBy,
  tagsWrittenBy,
  transfersContent,
  weightOf,
} from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import { beginBatch, type BegunBatch, completeBatch, dropCopies, startCopies } from "./batch.js";
import { type Context, type Problem, hasNoProblem, type QueuedStep, type Renamed, type Task } from "./context.js";
import { BatchFolders } from "./folders.js";
import { describeProblem, UnheldTally } from "./messages.js";
import { prepare, TAKEN } from "./prepare.js";
import { reverse } from "./reverse.js";
import { portionsOf, Schedule } from "./schedule.js";

type Numbered = [number: number, entry: JournalEntry];

interface SetState {
  done: Numbered[];
  missing: number;
  hasFailed: boolean;
}

const isBroken = ({ hasFailed, done }: SetState): boolean => hasFailed && done.length > 0;

const SET_FAILED: Problem = { why: "it belongs with another file, which could not be dealt with" };
const ANOTHER_FILE: Problem = { why: "another file lies there, in the place of the one to take back" };
const FULL = ["ENOSPC", "EDQUOT"];
/** How many batches may be copying while an earlier one is completed. */
const MOST_AHEAD = 2;

/** Until it gets its name, such a step needs nothing but a temporary file. */
function onlyCopies({ change }: QueuedStep): boolean {
  return stagingOf(change)?.by === "copy" && kindOf(change).source === "read" && !tagsWrittenBy(change);
}

/** The file whose cached facts still hold under its new name or time. */
function renamedBy({ entry: { change }, found, stage }: Task): Renamed | undefined {
  const from = sourceOf(change);
  if (stage !== "done" || found?.type !== "file" || from === undefined || tagsWrittenBy(change)) return undefined;
  const keepsFacts = transfersContent(change)
    ? !goesToTrash(change) && symlinkMadeBy(change) === undefined
    : kindOf(change).source === "changed";
  return keepsFacts ? { from, was: found, to: destinationOf(change) ?? from } : undefined;
}

/** The sidecar that a line names for the case that its file takes no tags. After a crash, the next plan has it. */
function sidecarInstead({ line, change }: JournalEntry): QueuedStep[] {
  const [record, to] = [tagsWrittenBy(change)?.fallback, (destinationOf(change) ?? "") + SIDECAR_ENDING];
  return record ? [{ line, change: { op: "sidecar", to, reason: "its file takes no tags", record } }] : [];
}

/** Takes steps through batches in a safe order, and keeps sets whole. */
export class Runner {
  readonly #context: Context;
  /** The sets that have begun and not ended. */
  readonly #sets = new Map<number, SetState>();
  readonly #unheld = new UnheldTally();
  /** Duplicates that went to the trash, and turned out to be their own keepers. */
  #toTakeBack: Numbered[] = [];
  /** The paths to which an undo could not bring a file back, as they were taken. */
  readonly #taken = new Set<string>();
  /** The batches that are begun and not completed, oldest first. */
  readonly #open: (BegunBatch & { schedule: Schedule })[] = [];
  #isDiskFull = false;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Notes an entry from an earlier attempt at this run. They come last to first. */
  addEarlier(numbered: Numbered): void {
    this.#noteInSet(numbered[1], (state) => state.done.unshift(numbered));
  }

  /** Does all that can be done, and reports the rest. When it is stopped, it takes half-done sets back and throws. */
  async perform(steps: Iterable<QueuedStep>): Promise<void> {
    const { journal, run, progress } = this.#context;
    try {
      await this.#runPortions(steps).finally(() => this.#completeAllBut(0));
      this.#stopIfDiskIsFull();
      progress.signal?.throwIfAborted();
    } finally {
      this.#unheld.report(progress);
      // With a batch open the disk cannot be trusted, and recovery must come first.
      if (!journal.hasOpenBatch(run)) await this.#takeBack(() => true);
    }
  }

  /** Portions that only copy overlap: the threads write the next ones while this thread names and journals one. */
  async #runPortions(steps: Iterable<QueuedStep>): Promise<void> {
    const { disk, progress } = this.#context;
    for (const portion of portionsOf(steps)) {
      const schedule = new Schedule(portion);
      const mayOverlap = !disk.remoteAt && schedule.batches.length === 1 && portion.every(onlyCopies);
      const mustWait = !mayOverlap || !this.#open.every((open) => schedule.isIndependentOf(open.schedule));
      for (const batch of schedule.batches) {
        // No step may build on a file that is about to be taken back, as a duplicate does on its keeper.
        if (mustWait || this.#hasAnyToTakeBack()) await this.#completeAllBut(0);
        this.#stopIfDiskIsFull();
        if (this.#hasAnyToTakeBack()) await this.#takeBack(isBroken);
        await progress.breathe();
        await this.#begin(batch, schedule);
        await this.#completeAllBut(mayOverlap ? MOST_AHEAD : 0);
      }
    }
  }

  #hasAnyToTakeBack(): boolean {
    return this.#toTakeBack.length > 0 || [...this.#sets.values()].some(isBroken);
  }

  async #runInOrder(steps: readonly QueuedStep[]): Promise<void> {
    const schedule = new Schedule(steps);
    for (const batch of schedule.batches) {
      await this.#begin(batch, schedule);
      await this.#completeAllBut(0);
    }
  }

  #stopIfDiskIsFull(): void {
    if (this.#isDiskFull) throw new UserError("A disk is full.", "Make room on it.");
  }

  async #begin(steps: readonly QueuedStep[], schedule: Schedule): Promise<void> {
    const context = this.#context;
    const folders = new BatchFolders(context.disk, context.run.roots, context.folders);
    if (this.#taken.size > 0)
      for (const step of steps)
        if (removesSource(step.change) && this.#taken.has(sourceOf(step.change) ?? "")) step.blocked ??= ANOTHER_FILE;
    const number = context.run.batches + this.#open.length;
    const tasks = await prepare(context, folders, steps, number);
    for (const task of tasks) if (task.problem) this.#fail(task, task.problem);
    for (const task of tasks)
      if (hasNoProblem(task) && this.#hasSetFailed(task)) this.#fail(task, (task.problem = SET_FAILED));
    const ready = tasks.filter(hasNoProblem);
    if (ready.length === 0) return;
    const begun = await this.#orAbandon(beginBatch(context, folders, ready, number));
    // Else the oldest open batch is named first, which needs the threads too.
    if (this.#open.length < MOST_AHEAD) startCopies(context, begun);
    this.#open.push({ ...begun, schedule });
  }

  async #completeAllBut(count: number): Promise<void> {
    for (let begun; this.#open.length > count && (begun = this.#open.shift());)
      await this.#orAbandon(this.#complete(begun));
  }

  async #complete(begun: BegunBatch): Promise<void> {
    const context = this.#context;
    let number = context.run.entries;
    await completeBatch(context, begun, this.#open);
    // Lets in the answers of the threads, which get their next copies only then.
    if (this.#open.length > 0) await setImmediate();
    const again: QueuedStep[] = [];
    for (const task of begun.tasks) {
      const { step, entry, problem } = task;
      const isMove = stagingOf(entry.change)?.by === "rename";
      if (task.stage === "done") this.#succeed(task, number++);
      else if (problem?.code === "EXDEV" && isMove && !entry.staged) again.push({ ...step, mustCopy: true });
      else if (problem) this.#fail(task, problem);
      if (task.stage === "done" && entry.refusesTags) again.push(...sidecarInstead(entry));
    }
    await context.onRenamed?.(begun.tasks.map(renamedBy).filter((file) => file !== undefined));
    if (again.length > 0) await this.#runInOrder(again);
  }

  /** Once a batch has failed, no other may be completed, and none may go on writing. */
  async #orAbandon<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      for (const begun of this.#open.splice(0)) await dropCopies(this.#context, begun);
      throw error;
    }
  }

  #hasSetFailed({ entry: { change, takesBack } }: Task): boolean {
    return takesBack === undefined && change.set !== undefined && this.#sets.get(change.set[0])?.hasFailed === true;
  }

  #noteInSet({ change: { set }, takesBack }: JournalEntry, note: (state: SetState) => unknown): void {
    if (!set || takesBack !== undefined) return;
    const state = obtain(this.#sets, set[0], (): SetState => ({ done: [], missing: 0, hasFailed: false }));
    note(state);
    if (!state.hasFailed && state.done.length + state.missing >= set[1]) this.#sets.delete(set[0]);
  }

  #succeed(task: Task, number: number): void {
    const { progress } = this.#context;
    const { entry } = task;
    const { change } = entry;
    const keeper = goesToTrash(change) ? keeperOf(change)?.path : undefined;
    // Two mounts of one share can show one file as two, with different inodes.
    if (keeper !== undefined && this.#isGone(keeper)) {
      this.#toTakeBack.push([number, entry]);
      return this.#fail(task, { why: "its keeper went with it, so the two were one file" });
    }
    this.#noteInSet(entry, (state) => state.done.push([number, entry]));
    this.#unheld.add(entry);
    const [from, to] = [sourceOf(change), destinationOf(change)];
    progress.emit({ type: "operation", operation: { op: change.op, from, to, reason: change.reason } });
    if (entry.takesBack === undefined) progress.advance(1, entry.staged ? 0 : weightOf(change));
  }

  /** It must not throw, as all that a batch has done must be noted before any of it is taken back. */
  #isGone(path: string): boolean {
    try {
      return this.#context.disk.stat(path) === undefined;
    } catch {
      return false;
    }
  }

  #fail({ entry }: Task, problem: Problem): void {
    const { run, progress } = this.#context;
    this.#noteInSet(entry, (state) => (problem.leavesSetIntact ? state.missing++ : (state.hasFailed = true)));
    if (problem === TAKEN && entry.asFound) this.#taken.add(destinationOf(entry.change) ?? "");
    run.left++;
    if (problem.code !== undefined) run.failed++;
    if (problem.code !== undefined && entry.takesBack !== undefined) this.#context.hasHalfSet = true;
    const isFull = FULL.includes(problem.code ?? "");
    if (!isFull || !this.#isDiskFull) progress.notify(describeProblem(run, entry.change, problem));
    this.#isDiskFull ||= isFull;
  }

  async #takeBack(isAbandoned: (state: SetState) => boolean): Promise<void> {
    const entries = [
      ...this.#toTakeBack,
      ...[...this.#sets.values()].filter(isAbandoned).flatMap((state) => state.done.splice(0)),
    ];
    this.#toTakeBack = [];
    const steps = entries
      .sort(([a], [b]) => b - a)
      .flatMap(([number, entry]): QueuedStep[] => {
        const step = reverse(entry, entry.line);
        const ifMissing = step?.ifMissing;
        const takeBack = <Result extends object>(step: Result): Result => ({ ...step, takesBack: number });
        return step ? [takeBack({ ...step, ifMissing: ifMissing && (() => takeBack(ifMissing())) })] : [];
      });
    this.#context.mustFinish = true;
    await this.#runInOrder(steps);
    this.#context.mustFinish = false;
    this.#context.run.left += steps.length;
  }
}
