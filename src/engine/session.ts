import type { Settings } from "../config/settings.js";
import type { Item } from "../model/item-table.js";
import type { Run } from "../model/journal.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { Ask } from "../model/questions.js";
import type { Cache } from "../store/cache.js";
import type { Journal } from "../store/journal.js";
import type { Disk } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import { Volumes } from "../volumes/volumes.js";
import { Pool, type PoolOptions } from "../workers/pool.js";
import { RemotePool } from "../workers/remote/pool.js";
import { warnIfOnShare } from "./state-on-share.js";

/** What each job of the engine is given. */
export interface Session {
  progress: Progress;
  workers?: number | undefined;
  /** Seconds to wait for another run that holds the same folders. */
  lockTimeout?: number | undefined;
  /** Plans, logs and reports that this command writes, which are never organized. */
  outputs?: readonly string[] | undefined;
  /** Puts the questions of `ask` modes to the user. Without it they stay open. */
  ask?: Ask | undefined;
  /** Leaves an incoming file out of the plan, as it may still be written. */
  holdsBack?: ((item: Item) => boolean) | undefined;
  /** The paths that a watch has heard of. With them, a plan does not list the folders whose times are the same. */
  heardOf?: readonly string[] | undefined;
  /** Stands in for the real disks, so that a test can fail any call. */
  disk?: Disk | undefined;
  /** Holds its connections to remotes. Whoever starts the session closes them. Read it with `volumesOf`. */
  volumes?: Volumes;
}

export function volumesOf(session: Session): Volumes {
  return (session.volumes ??= new Volumes());
}

/** Runs `use`, and closes `resource` whatever comes of it. */
export async function using<Resource extends { close(): Promise<void> } | undefined, Result>(
  resource: Resource,
  use: (resource: Resource) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await use(resource);
  } finally {
    await resource?.close();
  }
}

export function createPool(
  session: Session,
  settings?: Pick<Settings, "workers">,
  more?: Pick<PoolOptions, "helpers" | "downloads">,
): Pool {
  const { workers, progress, disk } = session;
  const volumes = volumesOf(session);
  const options = { workers: workers ?? settings?.workers, signal: progress.signal, disk, volumes, ...more };
  return volumes.drivers.size > 0 ? new RemotePool(options) : new Pool(options);
}

export async function openCache(
  folder: string,
  { progress }: Session,
  onlyIfPresent = false,
): Promise<Cache | undefined> {
  const { Cache } = await import("../store/cache.js");
  const onRebuilt = (): void => progress.warn("The cache was damaged, and is being rebuilt.");
  return onlyIfPresent ? Cache.openIfPresent(folder, onRebuilt) : Cache.open(folder, onRebuilt);
}

/** Says what a crash or Ctrl-C has left unfinished, or that another process is at work. */
export async function reportUnfinished(journal: Journal, { progress }: Session, isLocked: boolean): Promise<void> {
  const [{ isUnfinished }, { howToGoOn }, { findHolder }] = await Promise.all([
    import("../executor/run-state.js"),
    import("../executor/runs.js"),
    import("../volumes/local/locks.js"),
  ]);
  const describe = ({ id, kind, undoes }: Run): string =>
    `Run ${id} (${kind === "undo" ? `the undo of run ${undoes ?? ""}` : "an apply"})`;
  for (const run of journal.runs().filter(isUnfinished)) {
    const holder = isLocked ? undefined : findHolder([journal.state]);
    if (holder)
      progress.warn(
        `${describe(run)} is under way in process ${holder.pid}.`,
        "What you see here may be out of date soon.",
      );
    else progress.warn(`${describe(run)} was interrupted.`, howToGoOn(journal, run));
  }
}

/** A config that has been renamed starts with no runs and no catalog, as the state goes by its name. */
async function warnOfOrphans({ state, file }: Settings, { progress }: Session): Promise<void> {
  const { orphanedStates } = await import("../store/state-folder.js");
  for (const orphan of orphanedStates(state, file)) {
    progress.warn(
      `${printable(orphan)} holds the runs of a config that is gone.`,
      `If you renamed that config to this one, put that folder in the place of ${printable(state)}.`,
    );
  }
}

/** How much of the targets' records a command needs: `none` for the runs alone, and `all` to find any damage in them. */
type RecordsToRead = "none" | "new" | "all";

/** Opens a config's journal, if it or its targets' records know anything. Roots that have moved are followed. */
export async function openJournal(
  settings: Settings,
  session: Session,
  isLocked = false,
  records: RecordsToRead = "new",
): Promise<Journal | undefined> {
  const [{ Journal }, { targetPaths }, { rootPath }, { readMark }, { followRoots }, { catchUp }] = await Promise.all([
    import("../store/journal.js"),
    import("../scan/roots.js"),
    import("../volumes/local/spelling.js"),
    import("../volumes/marks.js"),
    import("./moved-roots.js"),
    import("./records.js"),
  ]);
  warnIfOnShare(settings.state, session.progress);
  const paths = [...new Set(targetPaths(settings).map(rootPath))];
  const volumes = volumesOf(session);
  await volumes.open([...paths, ...settings.sources.map(({ path }) => path)]);
  let journal = await Journal.openIfPresent(settings.state);
  if (!journal) await warnOfOrphans(settings, session);
  const readsRecords = settings.records && records !== "none";
  if (!journal && (!readsRecords || settings.id === undefined)) return undefined;
  try {
    // A remote that has not moved is not asked, so that the history can be read without it.
    const markOf = (path: string): string | undefined =>
      (traitsAt(path).isSlowToAsk && !readsRecords ? journal?.marks[path] : undefined) ?? readMark(volumes.at(path));
    const targets = paths.map((path) => ({ path, target: true as const, writable: true, mark: markOf(path) }));
    if (readsRecords)
      journal = await catchUp(journal, settings, session, { targets, isLocked, readsAll: records === "all" });
    if (!journal) return undefined;
    const sources = settings.sources.map(({ path, name, transfer }) => ({
      path: rootPath(path),
      source: name,
      writable: transfer === "move",
    }));
    followRoots(journal, [...targets, ...sources], settings.file);
  } catch (error) {
    await journal?.close();
    throw error;
  }
  await reportUnfinished(journal, session, isLocked);
  return journal;
}
