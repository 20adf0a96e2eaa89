import { groupBy, sum } from "../../model/collections.js";
import { WITHHELD } from "../../volumes/disk.js";
import { KeptDownloads } from "../../volumes/kept-downloads.js";
import { VOLUME_KINDS } from "../../volumes/kinds.js";
import { localDisk } from "../../volumes/local/disk.js";
import { RoutedDisk } from "../../volumes/routed-disk.js";
import type { Answers, Job, JobFunction, JobOutput, Request } from "../jobs.js";
import { Pool, type PoolOptions, type Work } from "../pool.js";
import { Thread } from "../threads.js";
import { namesRemote } from "./inputs.js";
import type { Setup } from "./thread.js";

/** Remote jobs mostly wait, so the number of cores does not matter. OpenSSH turns away more than ten logins at once. */
const USUAL_THREADS = 8;
/** The small jobs that make another thread worthwhile. A large job counts as several. */
const WORTH_A_THREAD = 8;
const LARGEST_BATCH = 16;
const COST_OF_SMALL_JOB = 1024 * 1024;

/** A pool that also reaches remotes. Jobs that name one run in threads of their own, and the rest as in any pool. */
export class RemotePool extends Pool {
  override readonly disk: RoutedDisk;
  readonly #options: PoolOptions;
  readonly #threads: Thread[] = [];
  readonly #stopFlag = new Int32Array(new SharedArrayBuffer(4));
  readonly #stop = (): void => void Atomics.store(this.#stopFlag, 0, 1);

  constructor(options: PoolOptions) {
    super(options);
    this.#options = options;
    const remotes = new Map([...this.volumes.drivers].map(([kind, driver]) => [kind, driver.createDisk()]));
    this.disk = new RoutedDisk(options.disk ?? localDisk, remotes);
    options.signal?.addEventListener("abort", this.#stop);
  }

  /** It throws if a remote is lost, so that the command ends once, and not with a complaint for each file. */
  override async run<Run extends JobFunction, Subject>(
    job: Job<Run>,
    subjects: Subject[],
    work: Work<Run, Subject>,
  ): Promise<void> {
    // `done` may add subjects.
    for (let next = 0; next < subjects.length && !this.#isStopped(work);) {
      const byReach = groupBy(subjects.slice(next), (subject) => namesRemote(work.input(subject)));
      next = subjects.length;
      const lanes = this.#startLanes(job, byReach.get(true) ?? [], work);
      const results = await Promise.allSettled([super.run(job, byReach.get(false) ?? [], work), ...lanes]);
      this.disk.forget();
      for (const result of results) if (result.status === "rejected") throw result.reason;
    }
    this.volumes.check();
  }

  override diskWithDownloads(): RoutedDisk {
    const { downloads, disk = localDisk } = this.#options;
    const remotes = new Map([...this.volumes.drivers].map(([kind, driver]) => [kind, driver.createDisk()]));
    for (const remote of remotes.values()) remote.kept = downloads && new KeptDownloads(downloads);
    return new RoutedDisk(disk, remotes);
  }

  override async close(): Promise<void> {
    this.#options.signal?.removeEventListener("abort", this.#stop);
    await Promise.all([super.close(), ...this.#threads.splice(0).map((thread) => thread.end())]);
  }

  #isStopped({ mustFinish }: { mustFinish?: boolean }): boolean {
    return mustFinish !== true && this.#options.signal?.aborted === true;
  }

  #startLanes<Run extends JobFunction, Subject>(
    job: Job<Run>,
    subjects: readonly Subject[],
    work: Work<Run, Subject>,
  ): Promise<void>[] {
    const weightOf = (subject: Subject): number => Math.ceil(work.cost(subject) / COST_OF_SMALL_JOB) || 1;
    const weight = sum(subjects, weightOf);
    const worthwhile = Math.max(this.#threads.length, Math.ceil(weight / WORTH_A_THREAD));
    const lanes = Math.min(Math.max(1, this.#options.workers ?? USUAL_THREADS), subjects.length, worthwhile);
    const batchWeight = Math.min(LARGEST_BATCH, weight / lanes / 4);
    let next = 0;
    return Array.from({ length: lanes }, async (_, lane) => {
      while (next < subjects.length && !this.#isStopped(work)) {
        const start = next;
        for (let taken = 0; next < subjects.length && taken < batchWeight;)
          taken += weightOf(subjects[next++] as Subject);
        const batch = subjects.slice(start, next);
        const inputs = batch.map((subject) => work.input(subject));
        const { outputs, failures } = await this.#dispatch(lane, {
          job,
          inputs,
          mustFinish: work.mustFinish === true,
        });
        this.volumes.check();
        for (const [index, output] of outputs.entries()) {
          const failure = failures.get(index);
          if (failure)
            work.failed(batch[index] as Subject, this.#isWithheld(job, inputs[index], failure) ? WITHHELD : failure);
          else work.done(batch[index] as Subject, output as JobOutput<Run>);
        }
      }
    });
  }

  /** A server can say "not found" of a file that it lists. That is checked here, where one listing serves all jobs. */
  #isWithheld(job: Job, input: unknown, { code }: { code?: string | undefined }): boolean {
    if (code !== "ENOENT" || (job.name !== "read" && job.name !== "examine")) return false;
    const { path } = input as { path?: string };
    try {
      return path !== undefined && this.disk.remoteAt(path)?.stat(path)?.type === "file";
    } catch {
      return true;
    }
  }

  #dispatch(lane: number, request: Request): Promise<Answers> {
    return (this.#threads[lane] ??= this.#startThread()).run(request);
  }

  #startThread(): Thread {
    const setups = VOLUME_KINDS.map((kind) => this.volumes.drivers.get(kind)?.setupForThread());
    const setup: Setup = {
      stopFlag: this.#stopFlag,
      drivers: setups.map((each) => each?.data),
      downloads: this.#options.downloads,
    };
    const ports = setups.flatMap((each) => each?.ports ?? []);
    return new Thread(setup, "remote/thread.js", ports);
  }
}
