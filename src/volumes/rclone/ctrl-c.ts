import { once } from "node:events";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { builtFile } from "../../model/own-names.js";

/**
 * Has a thread catch Ctrl-C for the whole process, and pass it on to the listeners for SIGINT.
 * Gives a function that does so at once, for the main thread to call while it blocks its event loop.
 */
export async function relayCtrlC(): Promise<() => void> {
  const { port1: own, port2: theirs } = new MessageChannel();
  const thread = new Worker(builtFile("volumes/rclone/ctrl-c-thread.js"), {
    workerData: theirs,
    transferList: [theirs],
    execArgv: [],
  });
  const passOn = (): void => void process.emit("SIGINT", "SIGINT");
  own.on("message", passOn).unref();
  await once(thread, "message");
  thread.unref();
  return () => {
    while (receiveMessageOnPort(own)) passOn();
  };
}
