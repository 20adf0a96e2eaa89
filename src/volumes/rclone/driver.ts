import { once } from "node:events";
import { type MessagePort, SHARE_ENV, Worker } from "node:worker_threads";
import { builtFile } from "../../model/own-names.js";
import type { RemoteDisk } from "../disk.js";
import type { Driver, Volume } from "../volume.js";
import { relayCtrlC } from "./ctrl-c.js";
import { RcloneDisk, type RemoteRoot } from "./disk.js";
import { createChannelEnds, Channel, type ChannelEnd } from "./channel.js";
import { RcloneVolume } from "./volume.js";

interface ThreadSetup {
  channel: ChannelEnd;
  roots: RemoteRoot[];
}

/** The remotes of one session. Nothing here keeps the process alive, and an idle rclone ends by itself. */
class RcloneDriver implements Driver {
  readonly #gateway: Worker;
  readonly #channel: Channel;
  readonly #roots: RemoteRoot[] = [];

  constructor(gateway: Worker, channel: Channel) {
    this.#gateway = gateway;
    this.#channel = channel;
  }

  add(roots: readonly string[]): void {
    this.#channel.forgetLosses();
    for (const path of roots) {
      this.#channel.call("reset", path);
      if (!this.#roots.some((root) => root.path === path)) this.#roots.push({ path });
    }
  }

  connect(root: string, signal: AbortSignal | undefined): Promise<void> {
    return new Channel(this.#openChannel()).connect(root, signal);
  }

  volumeAt(root: string): Volume {
    return new RcloneVolume(root, this.#channel, this.#roots);
  }

  createDisk(): RemoteDisk {
    return new RcloneDisk(this.#channel, this.#roots, { listsFolders: true });
  }

  setupForThread(): { data: ThreadSetup; ports: MessagePort[] } {
    const channel = this.#openChannel();
    return { data: { channel, roots: this.#roots }, ports: [channel.port] };
  }

  check(): void {
    this.#channel.check();
  }

  /** The thread ends once its programs have. Nobody needs to wait for that. */
  close(): void {
    this.#gateway.postMessage("close");
  }

  #openChannel(): ChannelEnd {
    const [own, theirs] = createChannelEnds();
    this.#gateway.postMessage(theirs, [theirs.port]);
    return own;
  }
}

/** With `interrupt` it takes over Ctrl-C. */
export async function startDriver(interrupt: AbortSignal | undefined): Promise<Driver> {
  const [own, theirs] = createChannelEnds();
  const channel = new Channel(own);
  const gateway = new Worker(builtFile("volumes/rclone/gateway-thread.js"), {
    workerData: theirs,
    transferList: [theirs.port],
    env: SHARE_ENV,
    execArgv: [],
  });
  [channel.whileWaiting] = await Promise.all([interrupt && relayCtrlC(), once(gateway, "message")]);
  const stop = (): void => gateway.postMessage("stop");
  if (interrupt?.aborted) stop();
  else interrupt?.addEventListener("abort", stop);
  gateway.unref();
  return new RcloneDriver(gateway, channel);
}

export function diskInThread({ channel, roots }: ThreadSetup): RemoteDisk {
  return new RcloneDisk(new Channel(channel), roots);
}
