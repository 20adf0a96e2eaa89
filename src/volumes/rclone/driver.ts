import { once } from "node:events";
import { join } from "node:path";
import { type MessagePort, SHARE_ENV, Worker } from "node:worker_threads";
import { PACKAGE_FOLDER } from "../../model/own-names.js";
import type { RemoteDisk } from "../disk.js";
import type { Driver, Volume } from "../volume.js";
import { relayCtrlC } from "./ctrl-c.js";
import { RcloneDisk, type RemoteRoot } from "./disk.js";
import { createLineEnds, Line, type LineEnd } from "./line.js";
import { RcloneVolume } from "./volume.js";

interface ThreadSetup {
  line: LineEnd;
  roots: RemoteRoot[];
}

/** The remotes of one session. Nothing here keeps the process alive, and an idle rclone ends by itself. */
class RcloneDriver implements Driver {
  readonly #gateway: Worker;
  readonly #line: Line;
  readonly #roots: RemoteRoot[] = [];

  constructor(gateway: Worker, line: Line) {
    this.#gateway = gateway;
    this.#line = line;
  }

  add(roots: readonly string[]): void {
    this.#line.forgetLosses();
    for (const path of roots) {
      this.#line.call("reset", path);
      if (!this.#roots.some((root) => root.path === path)) this.#roots.push({ path });
    }
  }

  connect(root: string, signal: AbortSignal | undefined): Promise<void> {
    return new Line(this.#openLine()).connect(root, signal);
  }

  volumeAt(root: string): Volume {
    return new RcloneVolume(root, this.#line, this.#roots);
  }

  createDisk(): RemoteDisk {
    return new RcloneDisk(this.#line, this.#roots, { listsFolders: true });
  }

  setupForThread(): { data: ThreadSetup; ports: MessagePort[] } {
    const line = this.#openLine();
    return { data: { line, roots: this.#roots }, ports: [line.port] };
  }

  check(): void {
    this.#line.check();
  }

  /** The thread ends once its programs have. Nobody needs to wait for that. */
  close(): void {
    this.#gateway.postMessage("close");
  }

  #openLine(): LineEnd {
    const [own, theirs] = createLineEnds();
    this.#gateway.postMessage(theirs, [theirs.port]);
    return own;
  }
}

/** With `interrupt` it takes over Ctrl-C. */
export async function startDriver(interrupt: AbortSignal | undefined): Promise<Driver> {
  const [own, theirs] = createLineEnds();
  const line = new Line(own);
  const gateway = new Worker(join(PACKAGE_FOLDER, "dist/volumes/rclone/gateway-thread.js"), {
    workerData: theirs,
    transferList: [theirs.port],
    env: SHARE_ENV,
    execArgv: [],
  });
  [line.whileWaiting] = await Promise.all([interrupt && relayCtrlC(), once(gateway, "message")]);
  const stop = (): void => gateway.postMessage("stop");
  if (interrupt?.aborted) stop();
  else interrupt?.addEventListener("abort", stop);
  gateway.unref();
  return new RcloneDriver(gateway, line);
}

export function diskInThread({ line, roots }: ThreadSetup): RemoteDisk {
  return new RcloneDisk(new Line(line), roots);
}
