import type { Amount } from "../model/progress.js";
import { describeOutcome, describeProgress, type Phase, secondsIn } from "./progress-text.js";

const REDRAW_MS = 100;
const PLAIN_LINE_MS = 10_000;
/** A phase that is over sooner would only flicker. */
const WORTH_SHOWING_MS = 150;

const CLEAR_LINE = "\r\x1b[K";

/** Draws the present phase as a plain line, until the function that it gives is called. */
function sketch(present: () => Phase | undefined): () => void {
  const draw = (): void => {
    const phase = present();
    // A line that wraps could not be cleared.
    const text = phase ? `  ${describeProgress(phase)}`.slice(0, (process.stderr.columns || 80) - 1) : "";
    process.stderr.write(CLEAR_LINE + text);
  };
  draw();
  const timer = setInterval(draw, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    process.stderr.write(CLEAR_LINE);
  };
}

/** Shows one listr2 task until `ended` settles. */
async function showLive(phase: Phase, ended: Promise<void>, present: () => Phase | undefined): Promise<void> {
  // While the work keeps this thread busy, listr2 and its renderer take seconds to load.
  const endSketch = sketch(present);
  const { Listr, ListrLogger, ProcessOutput } = await import("listr2");
  class Output extends ProcessOutput {
    override hijack(): void {
      endSketch();
      super.hijack();
    }
  }
  const logger = new ListrLogger({ processOutput: new Output(process.stderr, process.stderr) });
  const list = new Listr([], {
    registerSignalListeners: false,
    forceTTY: true,
    rendererOptions: { logger, formatOutput: "truncate" },
  });
  list.add({
    title: describeProgress(phase),
    async task(_context, task) {
      const timer = setInterval(() => (task.title = describeProgress(phase)), REDRAW_MS);
      await ended;
      clearInterval(timer);
      task.title = describeOutcome(phase);
    },
  });
  await list.run();
}

/** Shows the phases of the work on stderr: live in a terminal, and else as plain lines. */
export class ProgressView {
  readonly #isLive = process.stderr.isTTY && process.env.TERM !== "dumb";
  #phase: Phase | undefined;
  #timer: NodeJS.Timeout | undefined;
  #endLive: (() => void) | undefined;
  #shown: Promise<unknown> = Promise.resolve();

  begin(name: string, total: Amount | undefined): void {
    this.#endPhase();
    const phase = (this.#phase = { name, total, done: { files: 0, bytes: 0 }, started: performance.now() });
    this.#timer = this.#isLive
      ? setTimeout(() => this.#goLive(phase), WORTH_SHOWING_MS)
      : setInterval(() => this.print(describeProgress(phase)), PLAIN_LINE_MS);
  }

  advance(done: Amount, total: Amount | undefined): void {
    if (!this.#phase) return;
    this.#phase.done = done;
    if (total) this.#phase.total = total;
  }

  /** Prints a line as soon as no task is being drawn. */
  print(line: string): void {
    if (this.#isLive) this.#shown = this.#shown.then(() => process.stderr.write(`${line}\n`));
    else process.stderr.write(`${line}\n`);
  }

  /** Ends the present phase, and leaves the terminal to the caller. */
  async stop(): Promise<void> {
    this.#endPhase();
    await this.#shown;
  }

  #goLive(phase: Phase): void {
    const ended = new Promise<void>((resolve) => (this.#endLive = resolve));
    this.#shown = this.#shown.then(() => showLive(phase, ended, () => this.#phase));
  }

  #endPhase(): void {
    const phase = this.#phase;
    if (!phase) return;
    clearTimeout(this.#timer);
    phase.ended = performance.now();
    this.#endLive?.();
    this.#phase = this.#endLive = undefined;
    if (!this.#isLive && (phase.done.files > 0 || secondsIn(phase) > 1)) this.print(describeOutcome(phase));
  }
}
