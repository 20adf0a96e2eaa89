import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createSandbox } from "../support/sandbox.js";

export const fixture = (name) => fs.readFileSync(join(import.meta.dirname, "../fixtures/documents", name));
export const CARD = "4111 1111 1111 1111";

/** A sandbox with `files` in its source. `places` plans, and gives each file's place in the target. */
export function documents(files, config, env) {
  const tree = Object.fromEntries(Object.entries(files).map(([name, content]) => [`in/${name}`, content]));
  const sandbox = createSandbox({ tree, config: { sources: ["in"], target: "out", ...config }, env });
  const places = async () =>
    Object.fromEntries((await sandbox.operations()).map(({ from, to }) => [from.slice(3), to.slice(4)]));
  return { ...sandbox, places };
}

/** A server on loopback. `answer` gets each request and gives `{ status, headers, json }`, or nothing to stay silent. */
export async function modelServer(answer) {
  const requests = [];
  const server = createServer(async (incoming, outgoing) => {
    const { url, headers } = incoming;
    const request = { url, headers, body: Buffer.concat(await incoming.toArray()), at: Date.now() };
    const reply = await answer(request, requests.push(request));
    if (reply?.drop) incoming.socket.destroy();
    else if (reply) outgoing.writeHead(reply.status ?? 200, reply.headers).end(JSON.stringify(reply.json ?? {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/v1`, requests };
}
