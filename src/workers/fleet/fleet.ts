import { addTo, sum } from "../../model/collections.js";
import { UserError } from "../../model/errors.js";
import { isWithin, nativePath, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { statSync } from "../../volumes/local/fs.js";
import type { Answers, Job, Request } from "../jobs.js";
import type { Helpers } from "../pool.js";
import { Dispatcher, OR_ALONE } from "./dispatcher.js";
import { pathsIn, type Seen } from "./protocol.js";

/** A batch that is lost this often may be what crashes its workers. */
const MOST_SENDS = 3;

interface Task {
  index: number;
  input: unknown;
  paths: string[];
}

function seenOf(path: string): Seen {
  try {
    const { size, mtimeMs } = statSync(nativePath(path));
    return [size, mtimeMs];
  } catch {
    return [-1, 0];
  }
}

/** Hands reading to other machines. What none of them can do is done here, so the answers are those of a local run. */
export class Fleet implements Helpers {
  readonly #dispatcher: Dispatcher;
  readonly #jobs: readonly Job[];
  readonly #progress: Progress;
  readonly #stop = (): void => this.#dispatcher.close();
  #hasWarned = false;

  private constructor(dispatcher: Dispatcher, jobs: readonly Job[], progress: Progress) {
    this.#jobs = jobs;
    this.#dispatcher = dispatcher;
    this.#progress = progress;
    progress.signal?.addEventListener("abort", this.#stop);
  }

  /** `jobs` are those that workers take, and `folders` those that will be read. */
  static async open(url: string, jobs: readonly Job[], folders: readonly string[], progress: Progress): Promise<Fleet> {
    const dispatcher = await Dispatcher.open(url, progress.signal);
    const roots = dispatcher.offers.flatMap((offer) => offer.roots);
    if (roots.some((root) => folders.some((folder) => isWithin(root, folder) || isWithin(folder, root))))
      return new Fleet(dispatcher, jobs, progress);
    dispatcher.close();
    throw new UserError(
      printable(`No worker serves a source or target of this config. They serve ${[...new Set(roots)].join(", ")}.`),
      `Give a worker \`--root ${printable(folders[0] ?? "DIR")}=ITS_OWN_PATH\`. ${OR_ALONE}`,
    );
  }

  threadsFor({ name }: Job): number {
    return this.#jobs.some((job) => job.name === name) ? sum(this.#dispatcher.offers, ({ threads }) => threads) : 0;
  }

  async run(request: Request, runHere: (request: Request) => Promise<Answers>): Promise<Answers> {
    const { inputs } = request;
    const answers: Answers = { outputs: [], failures: new Map() };
    const jobs = inputs.map((input, index): Task => ({ index, input, paths: pathsIn(input) }));
    const left = await this.#sendToWorkers(request.job.name, jobs, answers, MOST_SENDS);
    const own = left.length === 0 ? undefined : await runHere({ ...request, inputs: left.map(({ input }) => input) });
    if (this.#progress.signal?.aborted) return { outputs: [], failures: new Map() };
    for (const [at, { index }] of left.entries()) {
      const failure = own?.failures.get(at);
      answers.outputs[index] = own?.outputs[at];
      if (failure) answers.failures.set(index, failure);
    }
    return answers;
  }

  close(): Promise<void> {
    this.#progress.signal?.removeEventListener("abort", this.#stop);
    this.#dispatcher.close();
    return Promise.resolve();
  }

  /** Fills in what the workers answer, and gives the jobs that are left. */
  async #sendToWorkers(name: string, jobs: Task[], answers: Answers, sends: number): Promise<Task[]> {
    if (sends === 0 || this.#progress.signal?.aborted) return jobs;
    const byQueue = new Map<string | undefined, Task[]>();
    for (const job of jobs) addTo(byQueue, this.#dispatcher.queueFor(job.paths), job);
    const left = await Promise.all(
      [...byQueue].map(async ([queue, batch]) => {
        if (queue === undefined) return batch;
        const orders = batch.map(({ input, paths }) => ({ input, seen: paths.map(seenOf) }));
        const outcomes = await this.#dispatcher.send(queue, { name, jobs: orders });
        if (!outcomes) return this.#sendToWorkers(name, batch, answers, sends - 1);
        return batch.filter((job, at) => {
          const outcome = outcomes[at] ?? { declined: "it gave no answer" };
          if ("output" in outcome) answers.outputs[job.index] = outcome.output;
          else this.#noteDeclined(job, outcome.declined);
          return !("output" in outcome);
        });
      }),
    );
    return left.flat();
  }

  #noteDeclined({ paths: [path = ""] }: Task, why: string): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const message = printable(`A worker could not read ${path}: ${why.replace(/\.$/, "")}.`);
    this.#progress.warn(message, "Such files are read on this machine. If there are many, check the worker's --root.");
  }
}
