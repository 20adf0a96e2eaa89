import { type MessagePort, Worker } from "node:worker_threads";
import { builtFile } from "../model/own-names.js";
import type { Answers, Request } from "./jobs.js";

/** A worker thread that answers its batches in order. */
export class Thread {
  readonly started: Promise<void>;
  readonly #worker: Worker;
  readonly #waiting: { resolve(answers: Answers): void; reject(error: Error): void }[] = [];
  #death: Error | undefined;

  constructor(workerData: unknown, script = "thread.js", transferList: MessagePort[] = []) {
    this.#worker = new Worker(builtFile(`workers/${script}`), {
      workerData,
      transferList,
      execArgv: [],
      // Jobs make little garbage that lives long, and a small heap for new objects keeps the process small.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
    });
    this.started = new Promise((resolve) => this.#worker.once("online", resolve));
    this.#worker.on("message", (answers: Answers) => this.#waiting.shift()?.resolve(answers));
    this.#worker.on("error", (error) => this.#die(error));
    this.#worker.on("exit", (code) => this.#die(new Error(`A worker thread ended with code ${code}.`)));
  }

  get load(): number {
    return this.#waiting.length;
  }

  run(request: Request): Promise<Answers> {
    if (this.#death) return Promise.reject(this.#death);
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#worker.postMessage(request);
    });
  }

  async end(): Promise<void> {
    await this.#worker.terminate();
  }

  #die(error: Error): void {
    this.#death ??= error;
    for (const waiter of this.#waiting.splice(0)) waiter.reject(error);
  }
}
