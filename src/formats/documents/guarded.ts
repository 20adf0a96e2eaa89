import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { errorCode } from "../../model/errors.js";
import { builtFile } from "../../model/own-names.js";
import { formatSize } from "../../model/quantities.js";
import { Turns } from "../../model/turns.js";
import { NoText } from "./builder.js";
import { TEXT_LIMITS } from "./limits.js";
import type { Parsed } from "./notes.js";
import type { ParseAnswer, ParseOrder } from "./parser-thread.js";

const WATCH_INTERVAL_MS = 100;

let parser: Worker | undefined;
const turns = new Turns();

export const tooSlow = (seconds: number): NoText =>
  new NoText(`reading it took more than ${seconds} s (\`content.timeout\`)`);
const tooGreedy = (): NoText => new NoText(`it expands past ${formatSize(TEXT_LIMITS.memoryBytes)} of memory`);

async function startParser(): Promise<Worker> {
  const worker = new Worker(builtFile("formats/documents/parser-thread.js"), {
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: TEXT_LIMITS.memoryBytes / 1e6 },
  });
  worker.on("error", () => undefined).on("exit", () => (parser = parser === worker ? undefined : parser));
  await once(worker, "message");
  return worker;
}

async function ask(order: ParseOrder, seconds: number): Promise<ParseAnswer> {
  const worker = (parser ??= await startParser());
  const [deadline, mostMemory] = [
    performance.now() + seconds * 1000,
    process.memoryUsage.rss() + TEXT_LIMITS.memoryBytes,
  ];
  const limit = new AbortController();
  // A thread's own limit does not count buffers, which is where a stream is inflated.
  const watch = setInterval(() => {
    if (performance.now() > deadline) limit.abort(tooSlow(seconds));
    else if (process.memoryUsage.rss() > mostMemory) limit.abort(tooGreedy());
  }, WATCH_INTERVAL_MS);
  try {
    worker.postMessage(order);
    const [answer] = (await once(worker, "message", { signal: limit.signal })) as [ParseAnswer];
    worker.unref();
    return answer;
  } catch (error) {
    parser = undefined;
    await worker.terminate();
    limit.signal.throwIfAborted();
    throw errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? tooGreedy() : error;
  } finally {
    clearInterval(watch);
  }
}

/** Parses a document in a thread of its own, as only ending that thread can stop a parser that runs away. */
export async function parseGuarded(order: ParseOrder, seconds: number): Promise<Parsed> {
  const answer = await turns.take(() => ask(order, seconds));
  if ("texts" in answer) return answer;
  throw "fault" in answer ? new NoText(answer.fault) : new Error(answer.failure);
}
