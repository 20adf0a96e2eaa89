import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Job as QueuedOrder, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { describeError } from "../../model/errors.js";
import type { Job } from "../jobs.js";
import { SharedState } from "../shared-state.js";
import { Thread } from "../threads.js";
import {
  HEARTBEAT_MS,
  mapPaths,
  type Offer,
  type Order,
  type Outcome,
  pack,
  PREFIX,
  queueOf,
  SILENCE_MS,
  unpack,
  VERSION,
} from "./protocol.js";
import { announce, connect, withdraw } from "./redis.js";
import { locate, type ServedRoot } from "./served-roots.js";

/** An answer whose planner has gone is dropped after this long. */
const REPLY_SECONDS = 120;

export interface ServerOptions {
  url: string;
  roots: readonly ServedRoot[];
  /** All that it will do. */
  jobs: readonly Job[];
  threads: number;
  onBatch(name: string, outcomes: readonly Outcome[]): void;
  onConnection(isUp: boolean): void;
}

/** Takes batches from the queue, and runs them in threads as a planner would. */
export class FleetServer {
  readonly #id = randomUUID();
  readonly #options: ServerOptions;
  readonly #redis: Redis;
  readonly #offer: Offer;
  readonly #worker: Worker<string>;
  readonly #heartbeat = setInterval(() => this.#announce(), HEARTBEAT_MS);
  readonly #idleThreads: Thread[] = [];
  #isUp = true;

  private constructor(redis: Redis, options: ServerOptions) {
    this.#redis = redis;
    this.#options = options;
    this.#offer = { version: VERSION, roots: options.roots.map(({ there }) => there), threads: options.threads };
    this.#worker = new Worker<string>(queueOf(this.#offer), (queued) => this.#answer(queued), {
      connection: redis,
      prefix: PREFIX,
      concurrency: options.threads,
      lockDuration: SILENCE_MS,
      stalledInterval: HEARTBEAT_MS,
    });
    // Both go on by themselves when Redis is back.
    this.#worker.on("error", () => undefined);
    redis.on("reconnecting", () => this.#noteConnection(false)).on("ready", () => this.#noteConnection(true));
  }

  static async start(options: ServerOptions): Promise<FleetServer> {
    const server = new FleetServer(await connect(options.url), options);
    await announce(server.#redis, server.#id, server.#offer);
    return server;
  }

  /** Batches under way are dropped, and go to another worker. */
  async close(): Promise<void> {
    clearInterval(this.#heartbeat);
    // A Redis that hangs must not hold up the end.
    const leaving = Promise.allSettled([withdraw(this.#redis, this.#id), this.#worker.close(true)]);
    await Promise.race([leaving, sleep(HEARTBEAT_MS, undefined, { ref: false })]);
    this.#redis.disconnect();
    await Promise.all(this.#idleThreads.splice(0).map((thread) => thread.end()));
  }

  #noteConnection(isUp: boolean): void {
    if (isUp !== this.#isUp) this.#options.onConnection((this.#isUp = isUp));
  }

  #announce(): void {
    if (this.#isUp) announce(this.#redis, this.#id, this.#offer).catch(() => undefined);
  }

  async #answer(queued: QueuedOrder<string>): Promise<void> {
    const order = unpack(queued.data) as Order;
    const outcomes = await this.#work(order);
    const list = `${PREFIX}:replies:${order.replyTo}`;
    await this.#redis
      .multi()
      .rpush(list, pack({ id: order.id, outcomes }))
      .expire(list, REPLY_SECONDS)
      .exec();
    this.#options.onBatch(order.name, outcomes);
  }

  async #work({ name, jobs }: Order): Promise<Outcome[]> {
    const job = this.#options.jobs.find((allowed) => allowed.name === name);
    if (!job) return jobs.map(() => ({ declined: "a worker only reads" }));
    const outcomes: Outcome[] = [];
    const taken = jobs.flatMap(({ input, seen }, index) => {
      try {
        let at = 0;
        return [{ index, input: mapPaths(input, (path) => locate(this.#options.roots, path, seen[at++])) }];
      } catch (error) {
        outcomes[index] = { declined: describeError(error) };
        return [];
      }
    });
    const thread = this.#idleThreads.pop() ?? new Thread(new SharedState().cells);
    const { outputs, failures } = await thread.run({ job, inputs: taken.map(({ input }) => input), mustFinish: true });
    this.#idleThreads.push(thread);
    for (const [at, { index }] of taken.entries()) {
      const failure = failures.get(at);
      outcomes[index] = failure ? { declined: failure.message } : { output: outputs[at] };
    }
    return outcomes;
  }
}
