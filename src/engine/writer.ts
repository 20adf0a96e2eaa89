import type { Settings } from "../config/settings.js";
import type { Renamed, Tools } from "../executor/context.js";
import { obtain } from "../model/collections.js";
import { parentOf } from "../model/paths.js";
import { targetPaths } from "../scan/roots.js";
import type { Cache, FileState } from "../store/cache.js";
import type { Journal } from "../store/journal.js";
import { keepReserve, spendReserveIfFull } from "../store/state-folder.js";
import type { Disk, Stat } from "../volumes/disk.js";
import { downloadsIn } from "../volumes/kept-downloads.js";
import { hasStableInodes } from "../volumes/local/file-systems.js";
import { acquireLock } from "../volumes/local/locks.js";
import { rootPath } from "../volumes/local/spelling.js";
import { createPool, openCache, type Session, using, volumesOf } from "./session.js";
import { warnIfOnShare } from "./state-on-share.js";

export interface Claim {
  command: string;
  config: string;
  state: string;
  /** The roots that may change. */
  paths: readonly string[];
}

/** The folders that a config can change. A source given as a glob stands for the folder that holds its matches. */
export function claimOf(settings: Settings, command: string): Claim {
  const moved = settings.sources.filter(({ transfer }) => transfer === "move");
  const sources = moved.map(({ path }) => (/[*?][^/]*$/.test(path) ? parentOf(path) : path));
  return {
    command,
    config: settings.file,
    state: settings.state,
    paths: [...sources, ...targetPaths(settings)].map(rootPath),
  };
}

export function namedPaths(settings: Settings): string[] {
  return [...settings.sources.map(({ path }) => path), ...targetPaths(settings)].map(rootPath);
}

/** Runs `work` as the only writer of the claimed folders. */
export async function withLock<Result>(
  { state, paths, ...who }: Claim,
  session: Session,
  work: () => Promise<Result>,
): Promise<Result> {
  warnIfOnShare(state, session.progress);
  const release = await acquireLock(
    { ...who, paths: [...paths, state], timeoutSeconds: session.lockTimeout ?? 0 },
    session.progress,
  );
  try {
    // An apply would fill the room again, and leave none for the commands that make more.
    if (who.command === "undo" || who.command === "purge") spendReserveIfFull(state);
    return await work();
  } finally {
    release();
  }
}

/** Moving or copying a file gives it another key in the cache. Carrying its readings over spares the next plan the reading. */
function cacheCarrier(cache: Cache, disk: Disk): Tools["onRenamed"] {
  const stable = new Map<number, boolean>();
  const stateOf = (path: string, { size, mtime, ctime, inode, device }: Stat): FileState => {
    const isStable = obtain(stable, device, () => hasStableInodes(parentOf(path)));
    return { path, inode: isStable ? Number(inode) : undefined, size, mtime, ctime };
  };
  const carry = ({ from, was, to }: Renamed): void => {
    try {
      cache.carry(stateOf(from, was), () => {
        const now = disk.stat(to);
        return now && stateOf(to, now);
      });
    } catch {
      // Only speed is lost.
    }
  };
  return async (files) => {
    if (!cache.isEmpty) files.forEach(carry);
    if (cache.holdsManyPages) await cache.releasePages();
  };
}

/** Gives `work` what the executor needs. */
export async function withTools<Result>(
  journal: Journal,
  session: Session,
  named: readonly string[],
  work: (tools: Tools) => Promise<Result>,
): Promise<Result> {
  const volumes = volumesOf(session);
  // The config may have had other targets when a run was made.
  await volumes.open(journal.runs().flatMap(({ roots }) => roots.map(({ path }) => path)));
  return using(await openCache(journal.state, session, true), (cache) =>
    using(createPool(session, undefined, { downloads: { folder: downloadsIn(journal.state) } }), async (pool) => {
      const result = await work({
        journal,
        pool,
        volumes,
        named,
        progress: session.progress,
        onRenamed: cache && cacheCarrier(cache, pool.disk),
      });
      keepReserve(journal.state);
      return result;
    }),
  );
}
