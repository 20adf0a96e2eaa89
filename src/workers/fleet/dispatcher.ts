import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { obtain, sum } from "../../model/collections.js";
import { UserError } from "../../model/errors.js";
import { isWithin } from "../../model/paths.js";
import {
  HEARTBEAT_MS,
  type Offer,
  type Order,
  type Outcome,
  pack,
  PREFIX,
  queueOf,
  type Reply,
  SILENCE_MS,
  unpack,
  VERSION,
} from "./protocol.js";
import { connect, listOffers, shownRedis } from "./redis.js";

/** How long Redis, or the last worker, may be away before the command gives up. */
const PATIENCE_MS = 2 * SILENCE_MS;
const WAIT_FOR_FIRST_WORKER_MS = 3 * HEARTBEAT_MS;
export const OR_ALONE = "Or work on this machine alone, with `--workers N`.";
const START_ONE = "Start one with `refinery worker --redis URL --root DIR`.";

interface Sent {
  queue: string;
  /** Checks at which it was neither in the queue nor answered. */
  missed: number;
  settle(outcomes: Outcome[] | undefined): void;
}

/** A planner's side of the queues: it knows who is alive, and notices a batch that has been lost. */
export class Dispatcher {
  readonly #id = randomUUID();
  readonly #url: string;
  readonly #redis: Redis;
  readonly #listener: Redis;
  readonly #queues = new Map<string, Queue<string>>();
  readonly #sent = new Map<string, Sent>();
  readonly #timer = setInterval(() => this.#check(), HEARTBEAT_MS);
  /** The workers that have been heard of lately, by queue. */
  readonly #workersByQueue = new Map<string, { offers: Offer[]; heardAt: number }>();
  #reachedAt = performance.now();
  #isChecking = false;
  #isClosed = false;
  #loss: UserError | undefined;

  private constructor(url: string, redis: Redis) {
    this.#url = url;
    this.#redis = redis;
    this.#listener = redis.duplicate().on("error", () => undefined);
    void this.#listen();
  }

  /** Throws within seconds if there is no Redis, or no worker. */
  static async open(url: string, signal: AbortSignal | undefined): Promise<Dispatcher> {
    const dispatcher = new Dispatcher(url, await connect(url));
    try {
      await dispatcher.#findFirstWorkers(signal);
      return dispatcher;
    } catch (error) {
      dispatcher.close();
      throw error;
    }
  }

  get offers(): Offer[] {
    return [...this.#workersByQueue.values()].flatMap(({ offers }) => offers);
  }

  /** The least busy queue whose workers see all of these files. */
  queueFor(paths: readonly string[]): string | undefined {
    let best: { queue: string; load: number } | undefined;
    for (const [queue, { offers }] of this.#workersByQueue) {
      if (!paths.every((path) => offers[0]?.roots.some((root) => isWithin(path, root)))) continue;
      const load =
        sum([...this.#sent.values()], (sent) => Number(sent.queue === queue)) / sum(offers, ({ threads }) => threads);
      if (!best || load < best.load) best = { queue, load };
    }
    return best?.queue;
  }

  /** Gives `undefined` if the batch was lost, with its worker or with Redis's memory. It throws if all are gone. */
  async send(queue: string, batch: Pick<Order, "name" | "jobs">): Promise<Outcome[] | undefined> {
    const id = randomUUID();
    const outcomes = await new Promise<Outcome[] | undefined>((settle) => {
      if (this.#loss ?? this.#isClosed) return settle(undefined);
      this.#sent.set(id, { queue, missed: 0, settle });
      const options = { jobId: id, removeOnComplete: true, removeOnFail: true };
      this.#queueNamed(queue)
        .add(batch.name, pack({ ...batch, id, replyTo: this.#id }), options)
        .catch(() => settle(undefined));
    });
    this.#sent.delete(id);
    if (this.#loss) throw this.#loss;
    return outcomes;
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#timer);
    for (const sent of this.#sent.values()) sent.settle(undefined);
    for (const redis of [this.#redis, this.#listener]) redis.disconnect();
  }

  #queueNamed(name: string): Queue<string> {
    return obtain(this.#queues, name, () =>
      new Queue<string>(name, { connection: this.#redis, prefix: PREFIX, streams: { events: { maxLen: 100 } } }).on(
        "error",
        () => undefined,
      ),
    );
  }

  async #findFirstWorkers(signal: AbortSignal | undefined): Promise<void> {
    const deadline = performance.now() + WAIT_FOR_FIRST_WORKER_MS;
    let others = await this.#refreshWorkers();
    while (this.#workersByQueue.size === 0 && performance.now() < deadline) {
      await sleep(100, undefined, { signal });
      others = await this.#refreshWorkers();
    }
    if (this.#workersByQueue.size > 0) return;
    const at = shownRedis(this.#url);
    if (others > 0)
      throw new UserError(
        `The workers at ${at} run another version of Refinery.`,
        `Install the same one everywhere. ${OR_ALONE}`,
      );
    throw new UserError(`No worker is connected to ${at}.`, `${START_ONE} ${OR_ALONE}`);
  }

  /** Gives the number of workers of other versions. */
  async #refreshWorkers(): Promise<number> {
    const all = await listOffers(this.#redis);
    const now = performance.now();
    // After a restart Redis has forgotten them all, and they get their time to come back.
    const away = Math.max(0, now - this.#reachedAt - 2 * HEARTBEAT_MS);
    this.#reachedAt = now;
    const fitting = all.filter(({ version }) => version === VERSION);
    for (const queue of new Set(fitting.map(queueOf)))
      this.#workersByQueue.set(queue, { offers: fitting.filter((offer) => queueOf(offer) === queue), heardAt: now });
    for (const [queue, workers] of this.#workersByQueue) {
      workers.heardAt = Math.min(now, workers.heardAt + away);
      if (now - workers.heardAt > SILENCE_MS) this.#workersByQueue.delete(queue);
    }
    return all.length - fitting.length;
  }

  async #listen(): Promise<void> {
    while (!this.#isClosed) {
      try {
        const [, text] = (await this.#listener.blpop(`${PREFIX}:replies:${this.#id}`, 5)) ?? [];
        const reply = text === undefined ? undefined : (unpack(text) as Reply);
        if (reply) this.#sent.get(reply.id)?.settle(reply.outcomes);
      } catch {
        await sleep(50);
      }
    }
  }

  #check(): void {
    // While this thread is busy no timer fires, so only a check that hangs shows that Redis is away.
    if (this.#isChecking) {
      if (this.#redis.status !== "ready" && performance.now() - this.#reachedAt > PATIENCE_MS)
        this.#giveUp(`Lost the connection to Redis at ${shownRedis(this.#url)}.`, "Start it, and try again.");
      return;
    }
    this.#isChecking = true;
    void this.#findLostBatches()
      .catch(() => undefined)
      .finally(() => (this.#isChecking = false));
  }

  async #findLostBatches(): Promise<void> {
    await this.#refreshWorkers();
    if (this.#workersByQueue.size === 0 && this.#sent.size > 0) {
      this.#giveUp(`All workers at ${shownRedis(this.#url)} are gone.`, START_ONE);
      return;
    }
    for (const [id, sent] of [...this.#sent]) {
      // The first miss may be an answer that is on its way.
      const isMissing = (await this.#queueNamed(sent.queue).getJobState(id)) === "unknown" && ++sent.missed > 1;
      if (isMissing || !this.#workersByQueue.has(sent.queue)) sent.settle(undefined);
    }
  }

  #giveUp(message: string, nextStep: string): void {
    this.#loss = new UserError(message, `${nextStep} What has been read so far is kept. ${OR_ALONE}`);
    this.close();
  }
}
