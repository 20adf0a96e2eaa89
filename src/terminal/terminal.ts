import { UserError } from "../model/errors.js";
import { encodeOutput } from "../model/json-line.js";
import type { Notice, ProgressEvent } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import { writeOutput } from "./output.js";
import { ProgressView } from "./progress-view.js";
import { shortPath, styleFor } from "./style.js";

const MOST_NOTICES = 30;
const PIECE_LENGTH = 64 * 1024;
const paint = styleFor(process.stderr);

/** Results go to stdout. Progress, warnings and questions go to stderr. */
export class Terminal {
  readonly #view = new ProgressView();
  readonly #options: { quiet: boolean; verbose: boolean };
  readonly #interrupt: AbortController;
  readonly #notices = { warning: 0, problem: 0 };
  readonly #warned = new Set<string>();
  #hasReader = true;

  constructor(options: { quiet: boolean; verbose: boolean }, interrupt: AbortController) {
    this.#options = options;
    this.#interrupt = interrupt;
  }

  get canAsk(): boolean {
    return process.stdin.isTTY && process.stderr.isTTY;
  }

  show(event: ProgressEvent): void {
    if (event.type === "notice") this.#notice(event);
    else if (this.#options.quiet) return;
    else if (event.type === "phase") this.#view.begin(event.phase, event.total);
    else if (event.type === "progress") this.#view.advance(event.done, event.total);
    else if (this.#options.verbose) {
      const { op, from, to } = event.operation;
      this.#view.print(
        paint.dim(`${op} ${[from, to].flatMap((path) => (path === undefined ? [] : shortPath(path))).join(" → ")}`),
      );
    }
  }

  /** Prints lines of a result. */
  async print(lines: Iterable<string>): Promise<void> {
    await this.write(inPieces(lines));
  }

  async printJson(value: unknown): Promise<void> {
    await this.write([encodeOutput(value, process.stdout.isTTY ? 2 : undefined)]);
  }

  /** Prints text as it is. It stops early if the reader has gone, as `head` does, and throws if a write fails. */
  async write(pieces: Iterable<string>): Promise<void> {
    await this.settle();
    for (const piece of pieces) {
      this.#hasReader &&= await writeOutput(piece);
      if (!this.#hasReader) return;
    }
  }

  /** Ends the display of progress, and says how many notices it has held back. */
  async settle(): Promise<void> {
    for (const level of ["warning", "problem"] as const) {
      const hidden = this.#notices[level] - MOST_NOTICES;
      if (hidden > 0 && !this.#options.verbose)
        this.#view.print(`… and ${counted(hidden, `more ${level}`)}. Add -v or --log FILE to see all.`);
      this.#notices[level] = 0;
    }
    await this.#view.stop();
  }

  async fail(message: string, nextStep: string): Promise<void> {
    await this.settle();
    process.stderr.write(
      `${paint.red(paint.bold("Error:"))} ${message}\n${message.includes("\n") ? "\n" : ""}${nextStep}\n`,
    );
  }

  /** Throws unless a question can be asked, or need not be. */
  requireConsent(command: string, isGiven: boolean | undefined): void {
    if (isGiven === true || this.canAsk) return;
    throw new UserError(
      `\`refinery ${command}\` asks before it changes files, and there is no terminal to ask on.`,
      "Nothing was changed. Add --yes.",
    );
  }

  /** Reads one line. Ctrl-C and Ctrl-D interrupt the command. */
  async ask(question: string): Promise<string> {
    await this.settle();
    const { createInterface } = await import("node:readline/promises");
    const prompt = createInterface({ input: process.stdin, output: process.stderr });
    const interrupt = (): void => this.#interrupt.abort();
    prompt.on("SIGINT", interrupt).on("close", interrupt);
    try {
      return (await prompt.question(question, { signal: this.#interrupt.signal })).trim();
    } finally {
      prompt.off("close", interrupt).close();
    }
  }

  /** Returns only if the user types "yes". */
  async confirm(question: string): Promise<void> {
    const answer = await this.ask(`\n${paint.bold(question)} Only "yes" goes on: `);
    if (answer.toLowerCase() !== "yes") throw new UserError("Cancelled.", "Nothing was changed.");
  }

  #notice({ level, message, nextStep }: Notice): void {
    if (level === "warning" && this.#warned.size === this.#warned.add(message).size) return;
    if (++this.#notices[level] > MOST_NOTICES && !this.#options.verbose) return;
    const label = level === "warning" ? paint.yellow("Warning:") : paint.red("Problem:");
    this.#view.print(`${label} ${message}${nextStep === undefined ? "" : `\n  ${paint.dim(nextStep)}`}`);
  }
}

function* inPieces(lines: Iterable<string>): Generator<string> {
  let piece = "";
  for (const line of lines) {
    piece += `${line}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}
