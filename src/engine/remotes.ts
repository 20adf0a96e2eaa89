import { isRemote, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { RemoteVolumes } from "../volumes/rclone/volumes.js";
import type { Pool, PoolOptions } from "../workers/pool.js";

let loading: Promise<RemoteVolumes> | undefined;
let createRemotePool: ((options: PoolOptions) => Pool) | undefined;
let interrupt: AbortSignal | undefined;

/** For a process that is one command, and listens for SIGINT: no remote that stalls then keeps it from stopping. */
export function stopRemotesAt(signal: AbortSignal): void {
  interrupt = signal;
}

async function load(): Promise<RemoteVolumes> {
  const [{ RemoteVolumes }, { useRemotes }, { RemotePool }] = await Promise.all([
    import("../volumes/rclone/volumes.js"),
    import("../volumes/rclone/hook.js"),
    import("../workers/remote/pool.js"),
  ]);
  const volumes = await RemoteVolumes.start(interrupt);
  useRemotes(volumes);
  createRemotePool = (options) => new RemotePool(options, volumes);
  return volumes;
}

/**
 * Makes those of the roots usable that lie on remotes, and does nothing if none does. Each remote is reached when it is
 * first needed, or with `progress` at once, where Ctrl-C can stop the wait.
 */
export async function openRemotes(roots: readonly string[], progress?: Progress): Promise<void> {
  const targets = [...new Set(roots.filter(isRemote))];
  if (targets.length === 0) return;
  const volumes = await (loading ??= load());
  volumes.add(targets);
  if (!progress) return;
  for (const path of targets) {
    progress.begin(`Connecting to ${printable(path)}`);
    await volumes.connect(path, progress.signal);
  }
}

/** A pool that reaches remotes, if any has been opened. */
export function remotePool(options: PoolOptions): Pool | undefined {
  return createRemotePool?.(options);
}
