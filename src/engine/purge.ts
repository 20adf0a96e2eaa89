import type { Settings } from "../config/settings.js";
import { KeeperFinder } from "../executor/keeper-finder.js";
import { listTrash, purgeItems, tidyTrash, type TrashItem } from "../executor/purge.js";
import { undoOf } from "../executor/run-state.js";
import { addTo, sum } from "../model/collections.js";
import type { Root } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { joinPath, nameOf } from "../model/paths.js";
import { rootKey } from "../model/plan.js";
import { type Amount, Progress } from "../model/progress.js";
import { resolveRoots } from "../scan/roots.js";
import type { Journal } from "../store/journal.js";
import type { Disk } from "../volumes/disk.js";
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

/** Where the catalog has the keepers that have left their places, by digest. No run tells of a move by hand. */
async function findRecorded(
  items: readonly TrashItem[],
  journal: Journal | undefined,
  roots: readonly Root[],
  disk: Disk,
): Promise<Map<string | undefined, string[]>> {
  const wanted = new Set(items.flatMap(({ keeper, sha256 }) => (keeper && sha256 && !disk.stat(keeper) ? sha256 : [])));
  const places = new Map<string | undefined, string[]>();
  if (wanted.size === 0) return places;
  await journal?.eachRecord((_, record) => {
    if (record.gone || record.type === "symlink" || record.role === "view") return;
    const digest = [record.sha256, record.original?.sha256].find((each) => each !== undefined && wanted.has(each));
    const root = digest && roots.find((each) => rootKey(each) === record.root || each.path === record.root);
    if (root) addTo(places, digest, joinPath(root.path, record.path));
  });
  return places;
}

/** Empties a config's trash. Gives how much it destroyed. */
export async function purge(settings: Settings, session: Session, options: PurgeOptions = {}): Promise<Amount> {
  const { progress } = session;
  return withLock(claimOf(settings, "purge"), session, async () =>
    using(await openJournal(settings, session, true), (journal) =>
      using(createPool(session, settings), async (pool) => {
        const found = rootsWithTrash(settings, journal, volumesOf(session));
        const roots = found.map(({ path }) => path);
        const runs = journal?.runs() ?? [];
        const isOpen = (run: Run | undefined): boolean => run !== undefined && journal?.hasOpenBatch(run) === true;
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
        const recorded = await findRecorded(items, journal, found, pool.disk);
        const placesOf = ({ folder, keeper: written, sha256 }: TrashItem, keeper: string): string[] => {
          const run = byName.get(nameOf(folder));
          const moved = run && written !== undefined ? journal?.presentPath(run, written) : undefined;
          const byRuns = [...new Set([keeper, moved ?? keeper])].flatMap((path) => keepers?.everyPlaceOf(path) ?? []);
          return byRuns.concat(recorded.get(sha256) ?? []);
        };
        const purged = await purgeItems(items, { pool, progress, placesOf, younger, force: options.force === true });
        if (openRuns.length === 0) tidyTrash(pool.disk, roots, progress);
        return amountOf(purged);
      }),
    ),
  );
}
