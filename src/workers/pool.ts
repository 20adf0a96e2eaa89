import { availableParallelism } from "node:os";
import { groupBy, obtain } from "../model/collections.js";
import type { Disk } from "../volumes/disk.js";
import type { DownloadsSetup } from "../volumes/kept-downloads.js";
import { localDisk } from "../volumes/local/disk.js";
import { isSpinning } from "../volumes/local/file-systems.js";
import { Volumes } from "../volumes/volumes.js";
import { Handover, WORTH_THREADS } from "./handover.js";
import {
  type Answers,
  type Failure,
  type Job,
  type JobFunction,
  type JobInput,
  type JobOutput,
  type Request,
  runJobs,
} from "./jobs.js";
import { SharedState } from "./shared-state.js";
import { Thread } from "./threads.js";

/** How to run one job for each of a list of subjects. */
export interface Work<Run extends JobFunction, Subject> {
  input(subject: Subject): JobInput<Run>;
  /** About how many bytes' worth of time it takes. */
  cost(subject: Subject): number;
  /** Where its file lies, so that a spinning disk is read in order. */
  place?(subject: Subject): { device: number; inode: number };
  /** It may add subjects to the list, unless there is a `place`. */
  done(subject: Subject, output: JobOutput<Run>): void;
  failed(subject: Subject, failure: Failure): void;
  /** Hears now and then how much further the threads have read in large files. */
  advance?: ((bytes: number) => void) | undefined;
  /** The signal does not stop it. */
  mustFinish?: boolean;
}

/** Other machines that take some of the jobs. */
export interface Helpers {
  threadsFor(job: Job): number;
  run(request: Request, runHere: (request: Request) => Promise<Answers>): Promise<Answers>;
}

export interface PoolOptions {
  helpers?: Helpers | undefined;
  /** How many threads. Giving it also lifts the limit for spinning disks, and starts them sooner. */
  workers?: number | undefined;
  signal?: AbortSignal | undefined;
  /** Runs all jobs in this thread, on this disk. */
  disk?: Disk | undefined;
  volumes?: Volumes;
  downloads?: DownloadsSetup | undefined;
}

/** Opening a file takes about as long as reading this many bytes. */
export const COST_OF_OPENING = 32 * 1024;
const BATCH_COST = 24 * 1024 * 1024;
const BATCH_COST_HERE = BATCH_COST / 8;
const MOST_THREADS = 8;
/** A second batch waits at each thread, so that it never idles while results are handled. */
const BATCHES_PER_THREAD = 2;
const REPORT_EVERY_MS = 100;

/** Runs jobs in batches. Small amounts of work stay in this thread, as starting another takes longer. */
export class Pool {
  readonly disk: Disk;
  readonly volumes: Volumes;
  readonly #options: PoolOptions;
  readonly #size: number;
  readonly #threads: Thread[] = [];
  readonly #shared = new SharedState();
  readonly #spinning = new Map<number, boolean>();
  readonly #stop = (): void => this.#shared.stop();
  readonly #handover: Handover;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.disk = options.disk ?? localDisk;
    this.volumes = options.volumes ?? new Volumes();
    this.#size = options.disk ? 0 : (options.workers ?? Math.min(availableParallelism(), MOST_THREADS));
    this.#handover = new Handover(options.workers !== undefined);
    options.signal?.addEventListener("abort", this.#stop);
  }

  /** Like `disk`, but it may give bytes that a plan has downloaded, and so proves nothing. */
  diskWithDownloads(): Disk {
    return this.disk;
  }

  /** Once the signal has fired, it returns with neither `done` nor `failed` called for the subjects not finished. */
  async run<Run extends JobFunction, Subject>(
    job: Job<Run>,
    subjects: Subject[],
    work: Work<Run, Subject>,
  ): Promise<void> {
    const helping = this.#options.helpers?.threadsFor(job) ?? 0;
    if (helping > 0) return this.#drain(job, subjects, work, Math.max(helping, this.#size) * BATCHES_PER_THREAD);
    const place = this.#options.workers === undefined ? work.place?.bind(work) : undefined;
    const laneOf = (subject: Subject): number => {
      const device = place?.(subject).device;
      return device !== undefined && obtain(this.#spinning, device, isSpinning) ? device : -1;
    };
    const lanes =
      place && subjects.some((subject) => laneOf(subject) >= 0)
        ? [...groupBy(subjects, laneOf)]
        : [[-1, subjects] as const];
    const results = await Promise.allSettled(
      lanes.map(([device, lane]) => {
        if (device < 0 || !place) return this.#drain(job, lane, work, Math.max(1, this.#size * BATCHES_PER_THREAD));
        // One reader, in the order of inodes, which is close to the order on the platter.
        return this.#drain(
          job,
          lane.sort((a, b) => place(a).inode - place(b).inode),
          work,
          1,
        );
      }),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  async close(): Promise<void> {
    this.#options.signal?.removeEventListener("abort", this.#stop);
    await this.rest();
  }

  /** Announces work of this cost. If it is worth threads, they get ready while the caller does something else. */
  expect(cost: number): void {
    if (cost < WORTH_THREADS || this.#threads.length > 0) return;
    while (this.#threads.length < this.#size) this.#threads.push(new Thread(this.#shared.cells));
    void this.#threads[0]?.started.then(() => this.#handover.begin());
  }

  /** Ends the threads. More work starts them again. */
  async rest(): Promise<void> {
    await Promise.all(this.#threads.splice(0).map((thread) => thread.end()));
  }

  async #drain<Run extends JobFunction, Subject>(
    job: Job<Run>,
    subjects: Subject[],
    work: Work<Run, Subject>,
    atOnce: number,
  ): Promise<void> {
    const running = new Set<Promise<void>>();
    const isStopped = (): boolean => work.mustFinish !== true && this.#options.signal?.aborted === true;
    const isShared = Boolean(this.#options.helpers?.threadsFor(job));
    let [next, foreseen] = [0, 0];
    const timer = work.advance && setInterval(() => this.#reportReading(work), REPORT_EVERY_MS).unref();
    try {
      while (running.size > 0 || (next < subjects.length && !isStopped())) {
        this.#handover.foresee(subjects, foreseen, (subject) => work.cost(subject));
        foreseen = subjects.length;
        const [most, batchCost] = isShared || this.#handover.isDue ? [atOnce, BATCH_COST] : [1, BATCH_COST_HERE];
        if (running.size >= most || next >= subjects.length || isStopped()) {
          await Promise.race(running);
          continue;
        }
        const start = next;
        for (let cost = 0; next < subjects.length && cost < batchCost;) cost += work.cost(subjects[next++] as Subject);
        const task: Promise<void> = this.#runBatch(job, subjects.slice(start, next), work).then(
          () => void running.delete(task),
        );
        running.add(task);
      }
    } finally {
      // No job may still be writing when the caller starts to clean up.
      await Promise.allSettled(running);
      clearInterval(timer);
    }
  }

  #reportReading({ advance }: Pick<Work<JobFunction, never>, "advance">): void {
    const bytes = this.#shared.takeBytesRead();
    if (bytes > 0) advance?.(bytes);
  }

  async #runBatch<Run extends JobFunction, Subject>(
    job: Job<Run>,
    batch: Subject[],
    work: Work<Run, Subject>,
  ): Promise<void> {
    const inputs = batch.map((subject) => work.input(subject));
    const request = { job, inputs, mustFinish: work.mustFinish === true };
    const runHere = (own: Request): Promise<Answers> => this.#dispatch(own);
    const { helpers } = this.#options;
    const { outputs, failures } = await (helpers?.threadsFor(job) ? helpers.run(request, runHere) : runHere(request));
    this.#reportReading(work);
    for (const [index, output] of outputs.entries()) {
      const failure = failures.get(index);
      if (failure) work.failed(batch[index] as Subject, failure);
      else work.done(batch[index] as Subject, output as JobOutput<Run>);
    }
  }

  #dispatch(request: Request): Promise<Answers> {
    if (this.#size === 0 || !this.#handover.isDue) {
      const { job, inputs, mustFinish } = request;
      const isStopped = (): boolean => !mustFinish && this.#options.signal?.aborted === true;
      return this.#handover.timed(() => runJobs(job, inputs, this.disk, isStopped));
    }
    let thread = this.#threads.toSorted((a, b) => a.load - b.load)[0];
    if (!thread || (thread.load > 0 && this.#threads.length < this.#size)) {
      thread = new Thread(this.#shared.cells);
      this.#threads.push(thread);
    }
    return thread.run(request);
  }
}
