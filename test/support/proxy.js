// Stands between rclone and an HTTP server on loopback, counts the requests, and disturbs some. It runs in a thread of
// its own, because the library blocks the calling thread while it waits for a remote.
import { once } from "node:events";
import { createServer, request } from "node:http";
import {
  isMainThread,
  MessageChannel,
  parentPort,
  receiveMessageOnPort,
  Worker,
  workerData,
} from "node:worker_threads";

function* received(port) {
  for (let each; (each = receiveMessageOnPort(port));) yield each.message;
}

export async function startProxy(serverPort) {
  const { port1: own, port2: theirs } = new MessageChannel();
  const thread = new Worker(import.meta.filename, {
    workerData: { serverPort, port: theirs },
    transferList: [theirs],
    execArgv: [],
  });
  const [port] = await once(thread, "message");
  return {
    port,
    /** The requests since the last call, each as `{ line, bytes }`: its method and path, and the length of the answer. */
    take: () => [...received(own)],
    /**
     * Disturbs the requests whose line matches `at`: `times` of them, after `skip` have passed. `how` is a status with
     * its `body`, "garble", "cut before" or "cut after". A cut lasts until `mend`.
     */
    disturb: (...faults) => own.postMessage(faults.map((fault) => ({ skip: 0, times: Infinity, ...fault }))),
    mend: () => own.postMessage([]),
    stop: () => thread.terminate(),
  };
}

function lineOf({ method, url, headers }) {
  const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
  const prefix = searchParams.get("prefix");
  const verb = headers["x-amz-copy-source"] ? "COPY" : prefix === null ? method : "LIST";
  const condition = headers["if-none-match"] ? " if free" : "";
  const listed = prefix === null ? "" : `/${prefix}${searchParams.get("delimiter") ? "" : " all"}`;
  return `${verb} ${decodeURIComponent(pathname)}${listed}${condition}`;
}

function runProxy({ serverPort, port }) {
  let [faults, isDown] = [[], false];
  function faultFor(line) {
    for (const order of received(port)) [faults, isDown] = [order, false];
    if (isDown) return { how: "cut before" };
    const fault = faults.find(({ at }) => at.test(line));
    if (!fault || fault.skip-- > 0 || fault.times-- <= 0) return {};
    isDown = String(fault.how).startsWith("cut");
    return fault;
  }
  const server = createServer({ noDelay: true }, (question, answer) => {
    const line = lineOf(question);
    const { how, body: refusal } = faultFor(line);
    if (how === "cut before") return answer.destroy();
    if (typeof how === "number") {
      port.postMessage({ line, bytes: 0, status: how });
      return question.resume().on("end", () => answer.writeHead(how).end(refusal));
    }
    const { method, url: path, headers } = question;
    const passed = request({ host: "127.0.0.1", port: serverPort, method, path, headers }, async (reply) => {
      const body = Buffer.concat(await reply.toArray());
      port.postMessage({ line, bytes: body.length, status: reply.statusCode });
      if (how === "garble") body[body.length - 1] ^= 1;
      if (how === "cut after") answer.destroy();
      else answer.writeHead(reply.statusCode, reply.headers).end(body);
    });
    passed.on("error", () => answer.destroy());
    question.on("error", () => passed.destroy()).pipe(passed);
  });
  server.listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
}

if (!isMainThread && workerData?.port) runProxy(workerData);

/** The bytes of the files that these requests have downloaded, without Refinery's own. */
export function downloadedBy(requests) {
  const downloads = requests.filter(({ line }) => line.startsWith("GET ") && !line.includes("/.refinery-id"));
  return downloads.reduce((sum, { bytes }) => sum + bytes, 0);
}
