import { once } from "node:events";
import { join } from "node:path";
import { SHARE_ENV, Worker } from "node:worker_threads";
import { PACKAGE_FOLDER } from "../../model/own-names.js";
import type { Volume } from "../../model/volume.js";
import { mountOf, type Space } from "../local/file-systems.js";
import { relayCtrlC } from "./ctrl-c.js";
import { deviceOf, type RemoteRoot } from "./disk.js";
import { createLineEnds, Line, type LineEnd } from "./line.js";

const LARGEST_TEXT = 64 * 1024;

/** The remotes of this process. Nothing here keeps it alive, and an rclone that is not needed ends by itself. */
export class RemoteVolumes {
  readonly line: Line;
  readonly roots: RemoteRoot[] = [];
  readonly #gateway: Worker;

  private constructor() {
    const [own, theirs] = createLineEnds();
    this.line = new Line(own);
    this.#gateway = new Worker(join(PACKAGE_FOLDER, "dist/volumes/rclone/gateway-thread.js"), {
      workerData: theirs,
      transferList: [theirs.port],
      env: SHARE_ENV,
      execArgv: [],
    });
  }

  /** With `interrupt` it takes over Ctrl-C, and after that signal it gives up each remote that does not answer. */
  static async start(interrupt?: AbortSignal): Promise<RemoteVolumes> {
    const volumes = new RemoteVolumes();
    [volumes.line.whileWaiting] = await Promise.all([interrupt && relayCtrlC(), once(volumes.#gateway, "message")]);
    const stop = (): void => volumes.#gateway.postMessage("stop");
    if (interrupt?.aborted) stop();
    else interrupt?.addEventListener("abort", stop);
    volumes.#gateway.unref();
    return volumes;
  }

  /** Makes targets known, and gives a remote that was lost another chance. It does not connect. */
  add(targets: readonly string[]): void {
    this.line.forgetLosses();
    for (const path of targets) {
      this.line.call("reset", path);
      if (!this.roots.some((root) => root.path === path)) this.roots.push({ path });
    }
  }

  /** A line for another thread. */
  openLine(): LineEnd {
    const [own, theirs] = createLineEnds();
    this.#gateway.postMessage(theirs, [theirs.port]);
    return own;
  }

  connect(path: string, signal: AbortSignal | undefined): Promise<void> {
    return new Line(this.openLine()).connect(path, signal);
  }

  whatIsAt(path: string): "folder" | "file" | "nothing" {
    const entry = this.line.call("stat", path);
    return entry ? (entry.isFolder ? "folder" : "file") : "nothing";
  }

  /** The start of one of Refinery's own small files; no bytes if there is none. */
  readSmall(path: string): Buffer {
    const size = Math.min(this.line.call("stat", path)?.size ?? 0, LARGEST_TEXT);
    return Buffer.from(size > 0 ? this.line.call("read", path, 0, size) : []);
  }

  deviceOf(path: string): number {
    return deviceOf(this.roots, path);
  }

  spaceAt(path: string): Space {
    return this.line.call("space", path);
  }

  /** A plan writes nothing to find out how names compare, so the careful guess is that they collide. */
  inspect(path: string): Volume {
    return {
      foldsCase: true,
      foldsUnicode: true,
      windowsNames: false,
      hardlinks: false,
      symlinks: false,
      reflinks: false,
      holes: false,
      largestFile: Infinity,
      remote: { movesFolders: this.line.call("traits", path).movesFolders },
      device: this.deviceOf(path),
      mount: mountOf(path),
      blockSize: 4096,
    };
  }
}
