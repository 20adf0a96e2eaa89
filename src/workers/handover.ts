import { setImmediate } from "node:timers/promises";

/** About a quarter of a second of work. For less, threads take longer to start than they save, and 12 MB each. */
export const WORTH_THREADS = 512 * 1024 * 1024;
/** Costs are guesses, and a disk can be slow. */
const PATIENCE_MS = 1000;
/** More than this at once would keep the display and Ctrl-C waiting. */
const MOST_AT_ONCE = 24 * 1024 * 1024;

/** Decides when the work of a pool has become enough to be handed to threads. From then on all of it is. */
export class Handover {
  #costLeft: number;
  #timeLeft = PATIENCE_MS;

  constructor(isEager: boolean) {
    this.#costLeft = isEager ? MOST_AT_ONCE : WORTH_THREADS;
  }

  get isDue(): boolean {
    return this.#costLeft <= 0 || this.#timeLeft <= 0;
  }

  begin(): void {
    this.#costLeft = 0;
  }

  /** Counts the cost of the subjects that are yet to be worked on. */
  foresee<Subject>(subjects: readonly Subject[], start: number, costOf: (subject: Subject) => number): void {
    for (let index = start; index < subjects.length && !this.isDue; index++) {
      const cost = costOf(subjects[index] as Subject);
      this.#costLeft = cost >= MOST_AT_ONCE ? 0 : this.#costLeft - cost;
    }
  }

  /** Does work in this thread, once signals and the display have had their turn. */
  async timed<Result>(work: () => Promise<Result>): Promise<Result> {
    await setImmediate();
    const started = performance.now();
    try {
      return await work();
    } finally {
      this.#timeLeft -= performance.now() - started;
    }
  }
}
