/** Something that the user should know. A `problem` is work left undone, and makes a command exit with 1. */
export interface Notice {
  level: "warning" | "problem";
  message: string;
  nextStep?: string;
  path?: string;
}

export interface Amount {
  files: number;
  bytes: number;
}

export type ProgressEvent =
  | { type: "phase"; phase: string; total?: Amount }
  /** It has a `total` when the phase has found more to do. */
  | { type: "progress"; phase: string; done: Amount; total?: Amount }
  | { type: "operation"; operation: { op: string; from?: string; to?: string; reason: string } }
  | ({ type: "notice" } & Notice);

export interface Observer {
  onEvent?: ((event: ProgressEvent) => void) | undefined;
  /** Stops the work at the next point where that is safe. The call then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

const BREATHING_INTERVAL_MS = 50;

/** Tells an observer how the work goes, and collects what went wrong. */
export class Progress {
  readonly notices: Notice[] = [];
  readonly signal: AbortSignal | undefined;
  readonly emit: (event: ProgressEvent) => void;
  /** Whether a warning has named files that were not looked at, of which no verdict may speak. */
  hasUnchecked = false;
  #said: ReadonlySet<string> | undefined;
  #phase = "";
  #done: Amount = { files: 0, bytes: 0 };
  /** The bytes that have been dealt with of files that are not done yet. */
  #within = 0;
  #lastBreath = performance.now();

  constructor(observer: Observer) {
    this.signal = observer.signal;
    this.emit = observer.onEvent ?? (() => undefined);
  }

  begin(phase: string, total?: Amount): void {
    this.#phase = phase;
    this.#done = { files: 0, bytes: 0 };
    this.#within = 0;
    this.emit({ type: "phase", phase, total });
  }

  advance(files: number, bytes: number): void {
    const shown = Math.min(bytes, this.#within);
    this.#within -= shown;
    this.#done = { files: this.#done.files + files, bytes: this.#done.bytes + bytes - shown };
    this.emit({ type: "progress", phase: this.#phase, done: this.#done });
  }

  /** For a phase that learns of its work in rounds: this much is to come after what is done. */
  expect({ files, bytes }: Amount): void {
    const total = { files: this.#done.files + files, bytes: this.#done.bytes + bytes };
    this.emit({ type: "progress", phase: this.#phase, done: this.#done, total });
  }

  /** Shows the way through a large file. `advance` must still be given its whole size, and counts no byte twice. */
  advanceWithin(bytes: number): void {
    this.#within += bytes;
    this.#done = { files: this.#done.files, bytes: this.#done.bytes + bytes };
    this.emit({ type: "progress", phase: this.#phase, done: this.#done });
  }

  warn(message: string, nextStep?: string, path?: string): void {
    this.notify({ level: "warning", message, nextStep, path });
  }

  warnOfUnchecked(message: string, nextStep?: string, path?: string): void {
    this.hasUnchecked = true;
    this.warn(message, nextStep, path);
  }

  problem(message: string, nextStep: string, path?: string): void {
    this.notify({ level: "problem", message, nextStep, path });
  }

  /** The work starts again, and what has been said so far is not said twice. */
  startAgain(): void {
    this.#said = new Set(this.notices.map(({ message }) => message));
  }

  notify(notice: Notice): void {
    if (this.#said?.has(notice.message)) return;
    this.notices.push(notice);
    this.emit({ type: "notice", ...notice });
  }

  get problems(): Notice[] {
    return this.notices.filter((notice) => notice.level === "problem");
  }

  /** For work whose own result says what was left undone: its problems arrive here as warnings. */
  withoutProblems(): Progress {
    const onEvent = (event: ProgressEvent): void =>
      event.type === "notice" ? this.warn(event.message, event.nextStep, event.path) : this.emit(event);
    return new Progress({ signal: this.signal, onEvent });
  }

  /** For work whose notices are beside the point of the command. */
  withoutNotices(): Progress {
    const onEvent = (event: ProgressEvent): void => (event.type === "notice" ? undefined : this.emit(event));
    return new Progress({ signal: this.signal, onEvent });
  }

  /** Lets signals and the display through during long synchronous work, and stops if asked to. */
  async breathe(): Promise<void> {
    if (performance.now() - this.#lastBreath > BREATHING_INTERVAL_MS) {
      await new Promise(setImmediate);
      this.#lastBreath = performance.now();
    }
    this.signal?.throwIfAborted();
  }
}
