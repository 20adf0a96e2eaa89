// Stands for the network between Refinery and a server. It runs in a thread of its own, because the library blocks
// the calling thread while it waits for a remote.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import {
  isMainThread,
  MessageChannel,
  parentPort,
  receiveMessageOnPort,
  Worker,
  workerData,
} from "node:worker_threads";

const WHOLE = { budget: Infinity, downFor: 0, upAt: 0, cutAt: undefined, replace: undefined };
const [BYTES, CUTS] = [0, 1];

/** Passes connections on to a port of loopback. After a cut it turns new ones away for `downFor` ms, or until `mend`. */
export async function startWire(serverPort) {
  const { port1: orders, port2 } = new MessageChannel();
  const counts = new Float64Array(new SharedArrayBuffer(16));
  const thread = new Worker(import.meta.filename, {
    workerData: { serverPort, orders: port2, counts },
    transferList: [port2],
    execArgv: [],
  });
  const [port] = await once(thread, "message");
  const wire = {
    port,
    /** Called just after a cut. */
    onCut: undefined,
    get bytes() {
      return counts[BYTES];
    },
    get cuts() {
      return counts[CUTS];
    },
    cut: () => orders.postMessage({ upAt: Infinity }),
    cutAfter: (budget, downFor = Infinity) => orders.postMessage({ budget, downFor }),
    /** Cuts for good when this text is sent to the server. */
    cutAt: (text) => orders.postMessage({ cutAt: text, downFor: Infinity }),
    replace: (text, other) => orders.postMessage({ replace: [text, other] }),
    mend() {
      wire.onCut = undefined;
      orders.postMessage(WHOLE);
    },
    stop: () => thread.terminate(),
  };
  thread.on("message", () => wire.onCut?.());
  return wire;
}

function runWire({ serverPort, orders, counts }) {
  const sockets = new Set();
  const state = { ...WHOLE };
  /** Orders are taken before each event, so that one counts from the moment at which it was given. */
  function isDown() {
    for (let order; (order = receiveMessageOnPort(orders));) Object.assign(state, order.message);
    return Date.now() < state.upAt;
  }
  function cut() {
    Object.assign(state, { budget: Infinity, upAt: Date.now() + state.downFor });
    counts[CUTS]++;
    parentPort.postMessage("cut");
    for (const socket of sockets) socket.destroy();
  }
  function pass(from, to, isUpload) {
    sockets.add(from);
    from.on("error", () => to.destroy());
    from.on("close", () => sockets.delete(from) && to.end());
    from.on("data", (chunk) => {
      if (isDown()) return from.destroy();
      counts[BYTES] += chunk.length;
      if (chunk.length > state.budget || (isUpload && state.cutAt && chunk.includes(state.cutAt))) return cut();
      state.budget -= chunk.length;
      if (isUpload && state.replace) to.write(chunk.toString("latin1").replace(...state.replace), "latin1");
      else to.write(chunk);
    });
  }
  const server = createServer({ noDelay: true }, (client) => {
    if (isDown()) return client.destroy();
    const upstream = connect({ port: serverPort, host: "127.0.0.1", noDelay: true });
    pass(client, upstream, true);
    pass(upstream, client, false);
  });
  server.listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
}

if (!isMainThread) runWire(workerData);
