import { describeRun } from "../../engine/history.js";
import { PlanChanged } from "../../engine/review/live.js";
import { describeError, UserError } from "../../model/errors.js";
import type { Run } from "../../model/journal.js";
import { printable } from "../../model/paths.js";
import { Progress, type ProgressEvent } from "../../model/progress.js";
import { counted, formatCount, formatSize } from "../../model/quantities.js";
import { Turns } from "../../model/turns.js";
import type { Outcome, Status } from "../page/data.js";
import { Refusal } from "./guard.js";

const MOST_LINES = 20;

export type Ending = Omit<Outcome, "number" | "lines">;

export function endingOf(run: Run | undefined): Ending {
  if (!run) return { tone: "warning", title: "Nothing was changed.", text: "" };
  const { id, kind, command, operations, bytes, skipped, undoes = 0 } = describeRun(run);
  const did =
    kind === "undo" ? `Undid run ${undoes}` : `${command === "restore" ? "Restored" : "Applied"} as run ${id}`;
  return {
    tone: skipped > 0 ? "warning" : "add",
    title: `${did}${skipped > 0 ? ", in part" : ""}.`,
    text: `${counted(operations, "change")}, ${formatSize(bytes)}${skipped > 0 ? `; ${formatCount(skipped)} left undone` : ""}.`,
    run: { id, isUndo: kind === "undo" },
  };
}

function endingOfError(error: unknown): Ending {
  if (error instanceof Error && error.name === "AbortError")
    return { tone: "warning", title: "Stopped.", text: "No file is lost. Apply the rest, or undo what was done." };
  const text = error instanceof UserError ? error.nextStep : "Try the same in the terminal, with -v.";
  const title = error instanceof UserError ? error.message : printable(`${describeError(error)}.`);
  return { tone: error instanceof PlanChanged ? "warning" : "problem", title, text };
}

/** Takes the work of a review in turns. What takes long is a job, which goes on when its page is closed. */
export class Jobs {
  job: Status["job"];
  outcome: Outcome | undefined;
  readonly #outer: Progress;
  readonly #onEnded: (outcome: Outcome) => void;
  readonly #turns = new Turns();
  #waiting = 0;
  #outcomes = 0;
  #stop = new AbortController();

  constructor(outer: Progress, onEnded: (outcome: Outcome) => void) {
    this.#outer = outer;
    this.#onEnded = onEnded;
  }

  get isIdle(): boolean {
    return this.#waiting === 0;
  }

  inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.#waiting++;
    return this.#turns.take(work).finally(() => this.#waiting--);
  }

  refuseIfBusy(): void {
    if (this.job) throw new Refusal(409, `${this.job.title} is under way. Wait until it is over.`);
  }

  /** Shows the progress of a job on its page. */
  follow(event: ProgressEvent): void {
    if (!this.job) return;
    if (event.type === "phase") Object.assign(this.job, { phase: event.phase, done: 0, total: event.total?.files });
    else if (event.type === "progress") this.job.done = event.done.files;
  }

  /** Does `change`, which can be stopped, and then `plan`, whatever came of it. */
  start(title: string, change: ((progress: Progress) => Promise<Ending>) | undefined, plan: () => Promise<void>): void {
    this.refuseIfBusy();
    const job = (this.job = { title, phase: "", done: 0, canStop: change !== undefined });
    [this.outcome, this.#stop] = [undefined, new AbortController()];
    const { signal: outerSignal, emit } = this.#outer;
    const signal = AbortSignal.any([this.#stop.signal, ...(outerSignal ? [outerSignal] : [])]);
    const progress = new Progress({
      signal,
      onEvent: (event) => {
        this.follow(event);
        emit(event);
      },
    });
    void this.inTurn(async () => {
      let ending = await change?.(progress).catch(endingOfError);
      const lines = progress.problems.map(({ message, nextStep = "" }) => `${message} ${nextStep}`);
      if (lines.length > MOST_LINES) lines.splice(MOST_LINES, Infinity, `… and ${lines.length - MOST_LINES} more.`);
      Object.assign(job, { title: "Planning", phase: "", total: undefined, done: 0, canStop: false });
      try {
        if (!outerSignal?.aborted) await plan();
      } catch (error) {
        const failure = endingOfError(error);
        if (ending && ending.title !== failure.title) lines.push(`${failure.title} ${failure.text}`);
        ending ??= failure;
      }
      [this.job, this.outcome] = [undefined, ending && { ...ending, lines, number: ++this.#outcomes }];
      if (this.outcome) this.#onEnded(this.outcome);
    });
  }

  stop(): void {
    this.#stop.abort();
  }
}
