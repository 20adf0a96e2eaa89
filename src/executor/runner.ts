import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import {
  destinationOf,
  goesToTrash,
  keeperOf,
  sourceOf,
  stagingOf,
  symlinkMadeBy,
  transfersContent,
  weightOf,
} from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import { runBatch } from "./batch.js";
import { type Context, type Hindrance, isLive, type Order, type Renamed, type Task } from "./context.js";
import { BatchFolders } from "./folders.js";
import { describeHindrance, UnheldTally } from "./messages.js";
import { prepare } from "./prepare.js";
import { reverse } from "./reverse.js";
import { wavesOf, windowsOf } from "./schedule.js";

type Numbered = [number: number, entry: JournalEntry];

interface SetState {
  done: Numbered[];
  spared: number;
  hasFailed: boolean;
}

const SET_FAILED: Hindrance = { why: "it belongs with another file, which could not be dealt with" };
const FULL = ["ENOSPC", "EDQUOT"];

/** The file whose cached facts still hold under its new name or time. */
function renamedBy({ entry: { change }, found, stage }: Task): Renamed | undefined {
  const from = sourceOf(change);
  if (stage !== "done" || found?.type !== "file" || from === undefined) return undefined;
  const keepsFacts = transfersContent(change)
    ? !goesToTrash(change) && symlinkMadeBy(change) === undefined
    : kindOf(change).source === "changed";
  return keepsFacts ? { from, was: found, to: destinationOf(change) ?? from } : undefined;
}

/** Takes steps through batches in a safe order, and keeps sets whole. */
export class Runner {
  readonly #context: Context;
  /** The sets that have begun and not ended. */
  readonly #sets = new Map<number, SetState>();
  readonly #unheld = new UnheldTally();
  #regretted: Numbered[] = [];
  #isDiskFull = false;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Tells it of an entry from an earlier attempt at this run. They come last to first. */
  adopt(numbered: Numbered): void {
    this.#noteInSet(numbered[1], (state) => state.done.unshift(numbered));
  }

  /** Does all that can be done, and reports the rest. When it is stopped, it takes half-done sets back and throws. */
  async perform(orders: Iterable<Order>): Promise<void> {
    const { progress } = this.#context;
    try {
      for (const window of windowsOf(orders)) {
        for (const wave of wavesOf(window)) {
          await progress.breathe();
          await this.#runWave(wave);
          if (this.#isDiskFull) throw new UserError("A disk is full.", "Make room on it.");
        }
        await this.#takeBack((state) => state.hasFailed);
      }
      progress.signal?.throwIfAborted();
    } finally {
      this.#unheld.report(progress);
      // With a batch open the disk cannot be trusted, and recovery must come first.
      if (!this.#context.journal.openBatch(this.#context.run)) await this.#takeBack(() => true);
    }
  }

  async #runWave(orders: readonly Order[]): Promise<void> {
    const context = this.#context;
    const folders = new BatchFolders(context.disk, context.run.roots, context.folders);
    const tasks = await prepare(context, folders, orders);
    for (const task of tasks) if (task.hindrance) this.#fail(task, task.hindrance);
    for (const task of tasks)
      if (isLive(task) && this.#hasSetFailed(task)) this.#fail(task, (task.hindrance = SET_FAILED));
    const live = tasks.filter(isLive);
    if (live.length === 0) return;

    let number = context.run.entries;
    await runBatch(context, folders, live);
    const again: Order[] = [];
    for (const task of live) {
      const { order, entry, hindrance } = task;
      const isMove = stagingOf(entry.change)?.by === "rename";
      if (task.stage === "done") this.#succeed(task, number++);
      else if (hindrance?.code === "EXDEV" && isMove && !entry.staged) again.push({ ...order, mustCopy: true });
      else if (hindrance) this.#fail(task, hindrance);
    }
    await context.onRenamed?.(live.map(renamedBy).filter((file) => file !== undefined));
    if (again.length > 0) await this.#runWave(again);
  }

  #hasSetFailed({ entry: { change, takesBack } }: Task): boolean {
    return takesBack === undefined && change.set !== undefined && this.#sets.get(change.set[0])?.hasFailed === true;
  }

  #noteInSet({ change: { set }, takesBack }: JournalEntry, note: (state: SetState) => unknown): void {
    if (!set || takesBack !== undefined) return;
    const state = obtain(this.#sets, set[0], (): SetState => ({ done: [], spared: 0, hasFailed: false }));
    note(state);
    if (!state.hasFailed && state.done.length + state.spared >= set[1]) this.#sets.delete(set[0]);
  }

  #succeed(task: Task, number: number): void {
    const { progress } = this.#context;
    const { entry } = task;
    const { change } = entry;
    const keeper = goesToTrash(change) ? keeperOf(change)?.path : undefined;
    // Two mounts of one share can show one file as two, with different inodes.
    if (keeper !== undefined && this.#isGone(keeper)) {
      this.#regretted.push([number, entry]);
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

  #fail({ entry }: Task, hindrance: Hindrance): void {
    const { run, progress } = this.#context;
    this.#noteInSet(entry, (state) => (hindrance.sparesSet ? state.spared++ : (state.hasFailed = true)));
    run.left++;
    if (hindrance.code !== undefined) run.failed++;
    if (hindrance.code !== undefined && entry.takesBack !== undefined) this.#context.hasHalfSet = true;
    const isFull = FULL.includes(hindrance.code ?? "");
    if (!isFull || !this.#isDiskFull) progress.notify(describeHindrance(run, entry.change, hindrance));
    this.#isDiskFull ||= isFull;
  }

  async #takeBack(isLost: (state: SetState) => boolean): Promise<void> {
    const doomed = [
      ...this.#regretted,
      ...[...this.#sets.values()].filter(isLost).flatMap((state) => state.done.splice(0)),
    ];
    this.#regretted = [];
    const orders = doomed
      .sort(([a], [b]) => b - a)
      .flatMap(([number, entry]): Order[] => {
        const order = reverse(entry, entry.line);
        const ifMissing = order?.ifMissing;
        const takeBack = <Result extends object>(step: Result): Result => ({ ...step, takesBack: number });
        return order ? [takeBack({ ...order, ifMissing: ifMissing && (() => takeBack(ifMissing())) })] : [];
      });
    this.#context.mustFinish = true;
    for (const wave of wavesOf(orders)) await this.#runWave(wave);
    this.#context.mustFinish = false;
    this.#context.run.left += orders.length;
  }
}
