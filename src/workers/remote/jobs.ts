import { describeError, errorCode, UserError } from "../../model/errors.js";
import { localDisk } from "../../volumes/local/disk.js";
import type { RoutedDisk } from "../../volumes/routed-disk.js";
import { type Answers, type Job, type Request, runJobs } from "../jobs.js";
import { mapRemotePaths } from "./inputs.js";

async function runOne(disk: RoutedDisk, job: Job, input: unknown): Promise<Answers> {
  const copies: string[] = [];
  const toLocal = (path: string): string => {
    const remote = disk.remoteAt(path);
    if (remote?.stat(path)?.type !== "file") return path;
    const copied = remote.download(path);
    copies.push(copied);
    return copied;
  };
  disk.forget();
  try {
    return await runJobs(job, [job.usesOnlyDisk ? input : mapRemotePaths(input, toLocal)], disk, () => false);
  } catch (error) {
    const nextStep = error instanceof UserError ? error.nextStep : undefined;
    const failure = { message: describeError(error), code: errorCode(error), nextStep };
    return { outputs: [undefined], failures: new Map([[0, failure]]) };
  } finally {
    for (const path of copies) localDisk.unlink(path);
  }
}

/** Like `runJobs`, for inputs that name a remote path. */
export async function runRemoteJobs(
  { job, inputs }: Request,
  disk: RoutedDisk,
  isStopped: () => boolean,
): Promise<Answers> {
  const answers: Answers = { outputs: [], failures: new Map() };
  for (const input of inputs) {
    if (isStopped()) break;
    const { outputs, failures } = await runOne(disk, job, input);
    for (const failure of failures.values()) answers.failures.set(answers.outputs.length, failure);
    answers.outputs.push(outputs[0]);
  }
  return answers;
}
