import { spawn } from "node:child_process";
import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import type { applyFile } from "../engine/apply.js";
import { describeRun, entriesOf } from "../engine/history.js";
import { type Session, using } from "../engine/session.js";
import { describeError, errorCode } from "../model/errors.js";
import { Journal } from "../store/journal.js";
import { entriesAsJson } from "./run-json.js";

const STDERR = 2;

/**
 * Runs the user's command after a run that has changed something. The shell gets that command as it was typed, and the
 * names of files reach it only as JSON. What it prints goes to stderr, so that stdout stays Refinery's result.
 */
export async function runAfter(
  { after }: { after?: string },
  { run, wasDone, state }: Awaited<ReturnType<typeof applyFile>>,
  { progress }: Session,
): Promise<void> {
  if (after === undefined || !run || wasDone || run.done === 0 || progress.signal?.aborted) return;
  const child = spawn(after, { shell: true, stdio: ["pipe", STDERR, STDERR], signal: progress.signal });
  const ended = once(child, "exit").then(
    ([code, signal]) => (code === 0 ? undefined : `it ended with ${String(signal ?? `exit code ${String(code)}`)}`),
    describeError,
  );
  await using(await Journal.open(state), async (journal) => {
    const json = entriesAsJson(describeRun(run), entriesOf(journal, run));
    // A command need not read its input.
    if (child.stdin)
      await pipeline(json, child.stdin).catch((error: unknown) => {
        if (!/^(EPIPE|EOF|ECONNRESET|ERR_STREAM_)/.test(errorCode(error) ?? "")) throw error;
      });
  });
  const failure = await ended;
  progress.signal?.throwIfAborted();
  if (failure !== undefined)
    progress.problem(`The command of --after failed: ${failure}.`, `Run ${run.id} is applied all the same.`);
}
