// The thread that talks to all remotes. Others wait for it, which lets a remote stand behind the synchronous `Disk`.
import { parentPort, workerData } from "node:worker_threads";
import { obtain } from "../../model/collections.js";
import { describeError, errorCode, UserError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import { addressOf, splitRemote } from "./paths.js";
import { Connection } from "./connection.js";
import { Unreachable } from "./errors.js";
import { RemoteFiles } from "./files.js";
import { type Answer, type LineEnd, LineState, type Question } from "./line.js";
import { makeScratchFolder } from "./programs.js";

/** Once the command is stopping, a remote must show a sign of life this often. */
const SILENCE_MS = 2000;

const scratch = makeScratchFolder();
const remotes = new Map<string, RemoteFiles>();
const lines = new Set<LineEnd>();

function remoteAt(base: string, below: string): RemoteFiles {
  return obtain(remotes, base, () => {
    const address = addressOf(base);
    if (!address) throw new Unreachable(`${printable(base)} is not the name of a remote.`, "Make the plan again.");
    return new RemoteFiles(new Connection(address, below, scratch.path));
  });
}

function perform({ method, path, args }: Question): unknown {
  if (method === "scratch") return scratch.path;
  if (method === "check") {
    for (const { connection } of remotes.values()) if (connection.loss) throw connection.loss;
    return undefined;
  }
  if (method === "forgetLosses") {
    for (const { connection } of remotes.values()) connection.loss = undefined;
    return undefined;
  }
  const [base, below] = splitRemote(path);
  const remote = remoteAt(base, below);
  return Reflect.apply(Reflect.get(remote, method), remote, [below, ...args]);
}

async function answerTo(question: Question): Promise<Answer> {
  try {
    return { value: await perform(question) };
  } catch (error) {
    const nextStep = error instanceof UserError ? error.nextStep : undefined;
    const message = error instanceof Error ? error.message : describeError(error);
    return { failure: { message, code: errorCode(error), nextStep } };
  }
}

function wake({ state }: LineEnd, to: number): void {
  Atomics.store(state, 0, to);
  Atomics.notify(state, 0);
}

function serve(line: LineEnd): void {
  lines.add(line);
  line.port.on("close", () => lines.delete(line));
  line.port.on("message", (question: Question) => {
    void answerTo(question).then((answer) => {
      line.port.postMessage(answer);
      wake(line, LineState.answered);
    });
  });
}

/** Lets go of all that keeps this thread alive. */
function close(): void {
  for (const { connection } of remotes.values()) connection.close();
  for (const { port } of lines) port.close();
  scratch.remove();
  parentPort?.close();
}

process.on("exit", () => lines.forEach((line) => wake(line, LineState.dead)));
serve(workerData as LineEnd);
parentPort?.on("message", (message: LineEnd | "stop" | "close") => {
  if (message === "close") return close();
  if (message !== "stop") return serve(message);
  setInterval(() => remotes.forEach(({ connection }) => void connection.giveUpIfSilent()), SILENCE_MS).unref();
});
parentPort?.postMessage("ready");
