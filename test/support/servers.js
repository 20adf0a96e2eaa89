import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePort() {
  const holder = createServer();
  await once(holder.listen(0, "127.0.0.1"), "listening");
  const { port } = holder.address();
  await once(holder.close(), "close");
  return port;
}

/** Starts a server on a free port of loopback. If another process takes the port first, it tries the next. */
export async function serve(commandFor, readyWords, env, givenPort) {
  for (let attempt = 1; ; attempt++) {
    const port = givenPort ?? (await freePort());
    const [program, ...args] = commandFor(port);
    const log = join(env.HOME, `server-${port}.log`);
    const descriptor = fs.openSync(log, "w");
    const child = spawn(program, args, { stdio: ["ignore", descriptor, descriptor], env });
    fs.closeSync(descriptor);
    while (child.exitCode === null && !readyWords.test(fs.readFileSync(log, "utf8"))) await sleep(20);
    if (child.exitCode === null) return { port, child };
    if (attempt === 3) throw new Error(`${program} did not start:\n${fs.readFileSync(log, "utf8")}`);
  }
}

export async function until(isSo) {
  while (!(await isSo())) await sleep(30);
}
