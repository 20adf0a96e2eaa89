// The thread that talks to a session's remotes. Other threads block until it answers, so `Disk` can stay synchronous.
import { parentPort, workerData } from "node:worker_threads";
import { obtain } from "../../model/collections.js";
import { describeError, errorCode, UserError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import { addressOf, splitRemote } from "./paths.js";
import { Connection } from "./connection.js";
import { Unreachable } from "./errors.js";
import { RemoteFiles } from "./files.js";
import { type Answer, type ChannelEnd, ChannelState, type Question } from "./channel.js";
import { makeScratchFolder } from "./programs.js";

/** After Ctrl-C, a remote that moves no byte for this long is given up. */
const SILENCE_MS = 2000;

const scratch = makeScratchFolder();
const remotes = new Map<string, RemoteFiles>();
const channels = new Set<ChannelEnd>();

function remoteAt(base: string, below: string): RemoteFiles {
  return obtain(remotes, base, () => {
    const address = addressOf(base);
    if (!address) throw new Unreachable(`${printable(base)} is not the name of a remote.`, "Make the plan again.");
    return new RemoteFiles(new Connection(address, below, scratch.path), base);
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

function wake({ state }: ChannelEnd, to: number): void {
  Atomics.store(state, 0, to);
  Atomics.notify(state, 0);
}

function serve(channel: ChannelEnd): void {
  channels.add(channel);
  channel.port.on("close", () => channels.delete(channel));
  channel.port.on("message", (question: Question) => {
    void answerTo(question).then((answer) => {
      channel.port.postMessage(answer);
      wake(channel, ChannelState.answered);
    });
  });
}

/** Lets go of all that keeps this thread alive. */
function close(): void {
  for (const { connection } of remotes.values()) connection.close();
  for (const { port } of channels) port.close();
  scratch.remove();
  parentPort?.close();
}

process.on("exit", () => channels.forEach((channel) => wake(channel, ChannelState.dead)));
serve(workerData as ChannelEnd);
parentPort?.on("message", (message: ChannelEnd | "stop" | "close") => {
  if (message === "close") return close();
  if (message !== "stop") return serve(message);
  setInterval(() => remotes.forEach(({ connection }) => void connection.giveUpIfSilent()), SILENCE_MS).unref();
});
parentPort?.postMessage("ready");
