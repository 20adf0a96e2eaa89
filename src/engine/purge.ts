import type { Settings } from "../config/settings.js";
import { KeeperFinder } from "../executor/keeper-finder.js";
import { listTrash, purgeItems, tidyTrash, type TrashItem } from "../executor/purge.js";
import { undoOf } from "../executor/run-state.js";
import { sum } from "../model/collections.js";
import type { Root } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { nameOf } from "../model/paths.js";
import { type Amount, Progress } from "../model/progress.js";
import { resolveRoots } from "../scan/roots.js";
import type { Journal } from "../store/journal.js";
import type { Volumes } from "../volumes/volumes.js";
import { createPool, openJournal, type Session, using, volumesOf } from "./session.js";
import { claimOf, withLock } from "./writer.js";

export interface PurgeOptions {
  olderThanSeconds?: number | undefined;
  /** Also destroys the duplicates whose keeper is gone or has changed. */
  force?: boolean | undefined;
  /** Asked before anything is destroyed. */
  confirm?: ((amount: Amount) => Promise<void>) | undefined;
}

const amountOf = (items: readonly TrashItem[]): Amount => ({
  files: items.length,
  bytes: sum(items, ({ size }) => size),
});

/** The roots that can have a trash. A source that is away has none to empty. */
export function rootsWithTrash(settings: Settings, journal: Journal | undefined, volumes: Volumes): readonly Root[] {
  const sources = settings.sources
    .filter(({ transfer }) => transfer === "move")
    .map((source) => ({ ...source, optional: true }));
  return resolveRoots({ ...settings, sources }, journal?.marks ?? {}, new Progress({}), volumes).roots;
}

export function trashRoots(settings: Settings, journal: Journal | undefined, volumes: Volumes): string[] {
  return rootsWithTrash(settings, journal, volumes).map(({ path }) => path);
}

/** Empties a config's trash. Gives how much it destroyed. */
export async function purge(settings: Settings, session: Session, options: PurgeOptions = {}): Promise<Amount> {
  const { progress } = session;
  return withLock(claimOf(settings, "purge"), session, async () =>
    using(await openJournal(settings, session, true), (journal) =>
      using(createPool(session, settings), async (pool) => {
        const roots = trashRoots(settings, journal, volumesOf(session));
        const runs = journal?.runs() ?? [];
        const isOpen = (run: Run | undefined): boolean => run !== undefined && journal?.openBatch(run) !== undefined;
        const cutShort = runs.filter((run) => isOpen(run) || isOpen(undoOf(runs, run)));
        // A restore works in the trash of other runs.
        const openRuns = cutShort.some(({ command }) => command === "restore") ? runs : cutShort;
        const before = options.olderThanSeconds === undefined ? Infinity : Date.now() - options.olderThanSeconds * 1000;
        const all = listTrash(
          pool.disk,
          { roots, config: settings.file, profile: settings.profile, before: Infinity, openRuns },
          progress,
        );
        const isDue = ({ when }: TrashItem): boolean => Date.parse(when) <= before;
        const [items, younger] = [all.filter(isDue), all.filter((item) => !isDue(item))];
        if (items.length > 0) await options.confirm?.(amountOf(items));

        const names = new Set(items.map(({ folder }) => nameOf(folder)));
        const since = runs.find(({ name }) => names.has(name))?.id ?? 0;
        const keepers = journal && new KeeperFinder(journal, pool.disk, since);
        progress.begin("Purging", amountOf(items));
        const byName = new Map(runs.map((run) => [run.name, run]));
        const placesOf = ({ folder, keeper: written }: TrashItem, keeper: string): string[] => {
          const run = byName.get(nameOf(folder));
          const moved = run && written !== undefined ? journal?.presentPath(run, written) : undefined;
          return [...new Set([keeper, moved ?? keeper])].flatMap((path) => keepers?.everyPlaceOf(path) ?? []);
        };
        const purged = await purgeItems(items, { pool, progress, placesOf, younger, force: options.force === true });
        if (openRuns.length === 0) tidyTrash(pool.disk, roots, progress);
        return amountOf(purged);
      }),
    ),
  );
}
