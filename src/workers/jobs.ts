import { describeError, errorCode, UserError } from "../model/errors.js";
import type { Disk } from "../volumes/disk.js";
import { loadModule } from "./load-module.js";

/**
 * What a job does for one input. Input and output must survive being copied to another thread.
 * A `Float64Array` under the output's key `numbers` is handed over instead, so the job must not keep it.
 */
export type JobFunction = (disk: Disk, input: never, isStopped: () => boolean) => unknown;

/** Work that can go to another thread: the address of a function. Its module is loaded when it is first needed. */
export interface Job<Run extends JobFunction = JobFunction> {
  /** What a worker's log and the messages between machines call it. */
  name: string;
  /** The module's path below src/ without its extension, `#`, and the name of the export. */
  address: `${string}#${string}`;
  /** It opens files through its `Disk` alone. Any other job may hand a path to a program, and so needs local files. */
  usesOnlyDisk?: boolean;
  /** Never set. It holds the function's type. */
  run?: Run;
}

export type JobInput<Run extends JobFunction> = Parameters<Run>[1];
export type JobOutput<Run extends JobFunction> = Awaited<ReturnType<Run>>;

/** An error in a form that crosses threads. */
export interface Failure {
  message: string;
  code?: string | undefined;
  nextStep?: string | undefined;
}

export interface Request {
  job: Job;
  inputs: unknown[];
  mustFinish: boolean;
}

export interface Answers {
  /** One for each input that was finished before the work was stopped. */
  outputs: unknown[];
  failures: Map<number, Failure>;
}

export async function runJobs(
  { address }: Job,
  inputs: unknown[],
  disk: Disk,
  isStopped: () => boolean,
): Promise<Answers> {
  const [module = "", name = ""] = address.split("#");
  const run = (await loadModule(module))[name] as (disk: Disk, input: unknown, isStopped: () => boolean) => unknown;
  const answers: Answers = { outputs: [], failures: new Map() };
  for (const input of inputs) {
    if (isStopped()) break;
    try {
      const result = run(disk, input, isStopped);
      const output: unknown = result instanceof Promise ? await result : result;
      // A job that was stopped midway may give a wrong output.
      if (!isStopped()) answers.outputs.push(output);
    } catch (error) {
      if (isStopped()) break;
      const nextStep = error instanceof UserError ? error.nextStep : undefined;
      answers.failures.set(answers.outputs.length, { message: describeError(error), code: errorCode(error), nextStep });
      answers.outputs.push(undefined);
    }
  }
  return answers;
}
