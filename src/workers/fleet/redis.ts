import { Redis } from "ioredis";
import { describeError, UserError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import { withoutRedisLogin } from "./address.js";
import { type Offer, PREFIX, SILENCE_MS } from "./protocol.js";

const CONNECT_MS = 4000;
const RECONNECT_MS = 250;
const WORKERS = `${PREFIX}:workers`;

export const shownRedis = (url: string): string => printable(withoutRedisLogin(url));

/** Fails at once if Redis is not there. Later it reconnects for ever, and holds commands back meanwhile. */
export async function connect(url: string): Promise<Redis> {
  const redis = new Redis(url, { maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MS });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error("it gives no answer")), CONNECT_MS);
      redis.once("ready", resolve).on("error", reject);
    });
    return redis;
  } catch (cause) {
    redis.disconnect();
    const message = `Cannot reach Redis at ${shownRedis(url)}: ${printable(describeError(cause)).replace(/\.$/, "")}.`;
    throw new UserError(message, "Start it, or check its address and password.");
  } finally {
    clearTimeout(timer);
  }
}

/** The offer runs out by Redis's clock, so the machines' clocks need not agree. */
export async function announce(redis: Redis, worker: string, offer: Offer): Promise<void> {
  await redis.multi().set(`${WORKERS}:${worker}`, JSON.stringify(offer), "PX", SILENCE_MS).sadd(WORKERS, worker).exec();
}

export async function withdraw(redis: Redis, worker: string): Promise<void> {
  await redis.multi().del(`${WORKERS}:${worker}`).srem(WORKERS, worker).exec();
}

export async function listOffers(redis: Redis): Promise<Offer[]> {
  const workers = await redis.smembers(WORKERS);
  const texts = workers.length === 0 ? [] : await redis.mget(workers.map((worker) => `${WORKERS}:${worker}`));
  const dead = workers.filter((_, index) => texts[index] === null);
  if (dead.length > 0) await redis.srem(WORKERS, dead);
  return texts.flatMap((text) => (text === null ? [] : (JSON.parse(text) as Offer)));
}
