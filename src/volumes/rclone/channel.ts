import { once } from "node:events";
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { remoteError, UNEXPLAINED, Unreachable } from "./errors.js";
import type { RemoteFiles } from "./files.js";

type Method = Exclude<keyof RemoteFiles, "connection">;
type Rest<Name extends Method> = Parameters<RemoteFiles[Name]> extends [unknown, ...infer Others] ? Others : [];

export interface Question {
  method: Method | "scratch" | "check" | "forgetLosses";
  path: string;
  args: unknown[];
}

export interface Answer {
  value?: unknown;
  failure?: { message: string; code: string | undefined; nextStep: string | undefined };
}

const LOOK_UP_EVERY_MS = 50;

export const ChannelState = { asking: 0, answered: 1, dead: 2 } as const;

export interface ChannelEnd {
  port: MessagePort;
  state: Int32Array;
}

export function createChannelEnds(): [ChannelEnd, ChannelEnd] {
  const { port1, port2 } = new MessageChannel();
  const state = new Int32Array(new SharedArrayBuffer(4));
  return [
    { port: port1, state },
    { port: port2, state },
  ];
}

/** Like an error of a local disk, a failure has its `path`. */
function valueOf({ value, failure }: Answer, path: string): unknown {
  if (!failure) return value;
  const { message, code = UNEXPLAINED, nextStep } = failure;
  throw nextStep === undefined
    ? Object.assign(remoteError(code, message), path !== "" && { path })
    : new Unreachable(message, nextStep);
}

/** One thread's channel to the gateway thread. A call blocks until it is answered. */
export class Channel {
  /** Called again and again while a call blocks the thread. */
  whileWaiting: (() => void) | undefined;
  readonly #end: ChannelEnd;
  #scratch: string | undefined;

  constructor(end: ChannelEnd) {
    this.#end = end;
  }

  /** A private local folder, from which files are uploaded. */
  get scratch(): string {
    return (this.#scratch ??= this.#ask({ method: "scratch", path: "", args: [] }) as string);
  }

  call<Name extends Method>(method: Name, path: string, ...args: Rest<Name>): Awaited<ReturnType<RemoteFiles[Name]>> {
    return this.#ask({ method, path, args }) as Awaited<ReturnType<RemoteFiles[Name]>>;
  }

  /** Throws if a remote has been given up. */
  check(): void {
    this.#ask({ method: "check", path: "", args: [] });
  }

  /** Lets a remote that was given up be tried again, as by the next round of `watch`. */
  forgetLosses(): void {
    this.#ask({ method: "forgetLosses", path: "", args: [] });
  }

  /** Connects without blocking this thread, so that the signal can stop the wait. It closes the channel. */
  async connect(path: string, signal: AbortSignal | undefined): Promise<void> {
    const { port } = this.#end;
    try {
      port.postMessage({ method: "features", path, args: [] } satisfies Question);
      valueOf((await once(port, "message", { signal }))[0] as Answer, path);
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      port.close();
    }
  }

  #ask(question: Question): unknown {
    const { port, state } = this.#end;
    Atomics.compareExchange(state, 0, ChannelState.answered, ChannelState.asking);
    port.postMessage(question);
    // A loop, as the notification for the previous answer can arrive late and end the wait too soon.
    while (Atomics.load(state, 0) === ChannelState.asking) {
      this.whileWaiting?.();
      Atomics.wait(state, 0, ChannelState.asking, this.whileWaiting ? LOOK_UP_EVERY_MS : Infinity);
    }
    const received = receiveMessageOnPort(port);
    if (!received) throw new Error("The thread that talks to remotes has ended.");
    return valueOf(received.message as Answer, question.path);
  }
}
