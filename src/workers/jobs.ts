import { describeError, errorCode, UserError } from "../model/errors.js";
import type { Disk } from "../volumes/disk.js";

/** The work that can go to another thread. Each job's code is loaded when it is first needed. */
const JOBS = {
  list: async () => (await import("../scan/list-folder.js")).listFolder,
  measure: async () => (await import("../scan/measure-unit.js")).measureUnit,
  read: async () => (await import("../facts/readers.js")).runReader,
  extract: async () => (await import("../formats/documents/extract.js")).extractText,
  captions: async () => (await import("../formats/documents/captions.js")).readCaptions,
  partition: async () => (await import("../duplicates/exact/partition.js")).partition,
  compare: async () => (await import("../duplicates/similar/compare/compare.js")).compare,
  compareChunks: async () => (await import("../duplicates/chunks/sketch.js")).compareChunks,
  preview: async () => (await import("../formats/decoders/preview.js")).makePreview,
  examine: async () => (await import("../volumes/examine.js")).examine,
  publish: async () => (await import("../volumes/publish.js")).addName,
  release: async () => (await import("../volumes/release.js")).release,
  copy: async () => (await import("../volumes/copy.js")).copyTree,
};

export type JobName = keyof typeof JOBS;
type JobFunction<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
export type JobInput<Name extends JobName> = Parameters<JobFunction<Name>>[1];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<JobFunction<Name>>>;

/** An error in a form that crosses threads. */
export interface Failure {
  message: string;
  code?: string | undefined;
  nextStep?: string | undefined;
}

export interface Request {
  name: JobName;
  inputs: unknown[];
  mustFinish: boolean;
}

export interface Answers {
  /** One for each input that was finished before the work was stopped. */
  outputs: unknown[];
  failures: Map<number, Failure>;
}

export async function runJobs(
  name: JobName,
  inputs: unknown[],
  disk: Disk,
  isStopped: () => boolean,
): Promise<Answers> {
  const job = (await JOBS[name]()) as (disk: Disk, input: unknown, isStopped: () => boolean) => unknown;
  const answers: Answers = { outputs: [], failures: new Map() };
  for (const input of inputs) {
    if (isStopped()) break;
    try {
      const result = job(disk, input, isStopped);
      const output: unknown = result instanceof Promise ? await result : result;
      // What a job makes of being stopped says nothing of its file.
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
