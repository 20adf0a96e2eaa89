// Node hands signals only to the main thread's event loop, which stands still while that thread waits for a remote.
// But any thread can run a script that Ctrl-C breaks off. This one does nothing else, and reports each break.
import { runInNewContext } from "node:vm";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";

const port = workerData as MessagePort;

function untilCtrlC(work: () => void): void {
  try {
    runInNewContext("work()", { work }, { breakOnSigint: true });
  } catch {
    port.postMessage("SIGINT");
  }
}

function sleep(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

// The scripts are nested, as a Ctrl-C between two of them would kill the process. Two suffice: the second Ctrl-C quits.
untilCtrlC(() => {
  untilCtrlC(() => {
    parentPort?.postMessage("ready");
    sleep();
  });
  sleep();
});
