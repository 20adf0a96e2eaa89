import { once } from "node:events";
import { availableParallelism } from "node:os";
import { serveFleet } from "../engine/fleet.js";
import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import { isRedisUrl, REDIS_ADVICE, withoutRedisLogin } from "../workers/fleet/address.js";
import type { Invocation } from "./invocation.js";

export async function run({
  flags,
  terminal,
  session,
}: Invocation<{ redis: string; root: string[] }>): Promise<number> {
  const { progress } = session;
  if (!isRedisUrl(flags.redis)) throw new UserError("--redis is not the address of a Redis server.", REDIS_ADVICE);
  const address = printable(withoutRedisLogin(flags.redis));
  const threads = flags.workers ?? availableParallelism();
  const say = (line: string): void => void terminal.print([line]);
  const server = await serveFleet(flags.root, {
    url: flags.redis,
    threads,
    onBatch(name, outcomes) {
      const declined = outcomes.filter((outcome) => "declined" in outcome).length;
      if (flags.verbose) say(`${name}: ${outcomes.length - declined} done, ${declined} declined`);
    },
    onConnection(isUp) {
      if (isUp) say(`Connected to ${address} again.`);
      else progress.warn(`Lost the connection to ${address}.`, "The worker goes on when it is back.");
    },
  });
  say(`Serving ${printable(flags.root.join(", "))} with ${counted(threads, "thread")} at ${address}.`);
  if (progress.signal && !progress.signal.aborted) await once(progress.signal, "abort");
  await server.close();
  // A thread may be deep in a long film, and has nothing to save.
  setTimeout(() => process.exit(), 200).unref();
  progress.signal?.throwIfAborted();
  return 0;
}
