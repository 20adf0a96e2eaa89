import { groupBy } from "../model/collections.js";
import { describeError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { isWithin, joinPath, nameOf, nativePath, parentOf, pathBelow, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { OWN_PREFIX, TRASH_FOLDER } from "../model/reserved-names.js";
import type { Disk } from "../volumes/disk.js";
import { realPath } from "../volumes/local/file-systems.js";
import { existsSync } from "../volumes/local/fs.js";
import { applyMetadata } from "../volumes/metadata.js";
import { isOwnReadOnly } from "../volumes/read-only.js";
import { fingerprintTree, listTree, removeEntries, removeIfEmpty } from "../volumes/tree.js";
import { COST_OF_OPENING, type Pool } from "../workers/pool.js";
import { EXAMINE_JOB } from "./jobs.js";
import { dropEmptyTrash, isBackupPath, MANIFEST, readManifest, type Trashed } from "./trash.js";

/** A folder gets this name before its entries are deleted. */
const PURGING_PREFIX = `${OWN_PREFIX}-purging-`;

export interface TrashItem extends Trashed {
  /** The run's folder in the trash. */
  folder: string;
  /** Its place in the manifest. */
  index: number;
  size: number;
}

export interface TrashQuery {
  roots: readonly string[];
  config: string;
  profile: string | undefined;
  /** Only what came before this time, in milliseconds since 1970. */
  before: number;
  /** Runs whose trash recovery may still need. */
  openRuns: readonly Run[];
}

function runFolders(disk: Disk, root: string): string[] {
  const trash = joinPath(root, TRASH_FOLDER);
  if (disk.stat(trash)?.type !== "folder") return [];
  return disk
    .list(trash)
    .map((name) => joinPath(trash, name))
    .filter((folder) => disk.stat(folder)?.type === "folder");
}

function purgingName(folder: string, index: number): string {
  return joinPath(folder, PURGING_PREFIX + String(index));
}

/** Where a listed file lies: under its name, or under that which a purge that was cut short gave it. */
function locate(disk: Disk, folder: string, { path }: Trashed, index: number): string | undefined {
  return [
    purgingName(folder, index),
    purgingName(parentOf(joinPath(folder, path)), index),
    joinPath(folder, path),
  ].find((each) => disk.stat(each) && realPath(parentOf(each)) === parentOf(each));
}

/** What a purge would destroy. It needs only the manifests, so it works with the state deleted. */
export function listTrash(disk: Disk, query: TrashQuery, progress: Progress): TrashItem[] {
  return query.roots
    .flatMap((root) => runFolders(disk, root))
    .flatMap((folder) => {
      const lines = [...readManifest(disk, folder).values()];
      const [first] = lines;
      const isOthers =
        first &&
        (first.config !== query.config || first.profile !== query.profile) &&
        existsSync(nativePath(first.config));
      if (isOthers)
        progress.warn(
          `${printable(folder)} stays: it belongs to ${printable(first.config)}.`,
          "List, restore or purge it with that config and profile.",
        );
      const isOpen = query.openRuns.some(({ name }) => name === nameOf(folder));
      if (isOpen)
        progress.problem(
          `${printable(folder)} stays: its run was interrupted.`,
          "Run `refinery apply` or `refinery undo` first.",
          folder,
        );
      if (isOthers === true || isOpen) return [];
      return lines.flatMap((line, index) => {
        const path = Date.parse(line.when) <= query.before ? locate(disk, folder, line, index) : undefined;
        return path === undefined ? [] : [{ ...line, folder, index, size: fingerprintTree(listTree(disk, path)).size }];
      });
    });
}

function reportUnlisted(disk: Disk, folder: string, progress: Progress): void {
  const listed = readManifest(disk, folder);
  const omitted = [MANIFEST, ...listed.keys(), ...disk.list(folder).filter((name) => name.startsWith(PURGING_PREFIX))];
  const unlisted = listTree(disk, folder, omitted).find(({ stat }) => stat.type !== "folder");
  if (!unlisted) return;
  const path = joinPath(folder, unlisted.path);
  progress.problem(
    `${printable(path)} stays: the trash's manifest does not list it.`,
    "Look at it, and delete it yourself.",
    path,
  );
}

/** Removes what is left of the trash folders that hold nothing more, without changing the roots' times. */
export function tidyTrash(disk: Disk, roots: readonly string[], progress: Progress): void {
  for (const root of roots) {
    const [trash, before] = [joinPath(root, TRASH_FOLDER), disk.stat(root)];
    for (const folder of runFolders(disk, root))
      if (!dropEmptyTrash(disk, folder)) reportUnlisted(disk, folder, progress);
    if (before && disk.stat(trash) && removeIfEmpty(disk, trash)) applyMetadata(disk, root, { mtime: before.mtime });
  }
}

interface Duplicate {
  item: TrashItem;
  path: string;
  keeper: string;
  /** Where its keeper may be. Each is tried in turn. */
  places: string[];
  why: string;
}

export interface Purging {
  pool: Pool;
  progress: Progress;
  /** Where else the journal says that an item's keeper may be. */
  placesOf: (item: TrashItem, keeper: string) => string[];
  /** What lies in the trash, and is too young to go. */
  younger: readonly TrashItem[];
  /** Also destroys the duplicates whose keeper is gone or has changed. */
  force: boolean;
}

/**
 * Destroys the items. A duplicate goes only if its keeper is still what it was. That keeper may itself lie in the
 * trash, if a better similar file has taken its place.
 */
export async function purgeItems(
  items: readonly TrashItem[],
  { pool, progress, placesOf, younger, force }: Purging,
): Promise<TrashItem[]> {
  const { disk } = pool;
  const purged: TrashItem[] = [];
  const keep = (item: TrashItem, why: string): void => {
    const path = joinPath(item.folder, item.path);
    progress.problem(
      `${printable(path)} stays in the trash: ${why}.`,
      "It may be the last copy. Take it out, or destroy it with `refinery purge --force`. " +
        "If you have only moved its keeper, run `refinery apply` first.",
      path,
    );
  };
  const destroy = (item: TrashItem, path: string): void => {
    try {
      const stat = disk.stat(path);
      // A read-only folder can get another name, but not another parent.
      const purging = purgingName(stat && isOwnReadOnly(stat) ? parentOf(path) : item.folder, item.index);
      // Half a folder must never lie where an undo would take it for the whole.
      const isMoved = path !== purging && stat?.type === "folder";
      if (isMoved) disk.rename(path, purging);
      const top = isMoved ? purging : path;
      removeEntries(disk, top, listTree(disk, top));
      purged.push(item);
      progress.emit({
        type: "operation",
        operation: { op: "purge", from: joinPath(item.folder, item.path), reason: item.reason },
      });
    } catch (error) {
      progress.problem(
        `Cannot purge ${printable(path)}: ${describeError(error)}.`,
        "Check the disk and the permissions.",
        path,
      );
    }
    progress.advance(1, item.size);
  };

  const isKeeper = (place: string): boolean =>
    disk.stat(place) !== undefined && (isBackupPath(place) || !realPath(place).includes(`/${TRASH_FOLDER}/`));
  /** Similar files that may go. They go last, as each may be the keeper of others. */
  const replaced: Duplicate[] = [];
  /** Destroys the exact duplicates whose keeper it finds, and notes the similar ones. Gives those that have none. */
  const checkKeepers = async (duplicates: Duplicate[], counts = isKeeper): Promise<Duplicate[]> => {
    const attempts = duplicates.flatMap((duplicate) =>
      duplicate.places.filter(counts).map((place) => ({ duplicate, place })),
    );
    const left = new Set(duplicates);
    await pool.run(EXAMINE_JOB, attempts, {
      input: ({ duplicate: { item, path }, place }) =>
        item.similar ? { path: place, hash: true } : { path, twin: place, hash: false },
      cost: ({ duplicate }) => COST_OF_OPENING + duplicate.item.size,
      done({ duplicate, place }, { isCovered, sha256 }) {
        const { item, path } = duplicate;
        if (!(item.similar ? sha256 === item.sha256 : isCovered))
          duplicate.why = `its keeper ${printable(place)} has changed`;
        else if (!left.delete(duplicate)) return;
        else if (item.similar) replaced.push(duplicate);
        else destroy(item, path);
      },
      failed: ({ duplicate }, { message }) => (duplicate.why = `it cannot be compared with its keeper: ${message}`),
    });
    progress.signal?.throwIfAborted();
    return [...left];
  };

  const duplicates: Duplicate[] = [];
  /** They go last too. Each stands in for its file, which has got tags since it was a keeper. */
  const backups: Pick<Duplicate, "item" | "path">[] = [];
  for (const item of items) {
    await progress.breathe();
    const path = locate(disk, item.folder, item, item.index);
    if (path === undefined) continue;
    if (isBackupPath(path)) backups.push({ item, path });
    else if (item.keeper === undefined) destroy(item, path);
    else {
      const keeper = relocated(item, item.keeper);
      duplicates.push({ item, path, keeper, places: [keeper], why: `its keeper ${printable(keeper)} is gone` });
    }
  }
  let unconfirmed = await checkKeepers(duplicates);
  const byOrigin = groupBy(unconfirmed.length > 0 ? [...items, ...younger] : [], (item) => relocated(item, item.from));
  for (const each of unconfirmed) {
    const places = new Set([each.keeper, ...placesOf(each.item, each.keeper)]);
    // Without the journal, the manifests still tell of a keeper that became a duplicate itself.
    for (const place of places) {
      for (const other of byOrigin.get(place) ?? [])
        if (other.keeper !== undefined && !other.similar) places.add(relocated(other, other.keeper));
    }
    each.places = [...places];
  }
  unconfirmed = await checkKeepers(unconfirmed, isKeeper);

  const origins = new Map(unconfirmed.map((each) => [each, each.places]));
  for (let before = Infinity; unconfirmed.length > 0 && unconfirmed.length < before;) {
    before = unconfirmed.length;
    const keepers = new Set([...replaced.map(({ item }) => item), ...younger.filter(({ similar }) => similar)]);
    for (const each of unconfirmed) {
      const trashed = (origins.get(each) ?? []).flatMap((place) => byOrigin.get(place) ?? []);
      each.places = trashed
        .filter((item) => keepers.has(item))
        .flatMap((item) => locate(disk, item.folder, item, item.index) ?? []);
    }
    unconfirmed = await checkKeepers(unconfirmed, () => true);
  }
  for (const { item, path } of [...replaced.reverse(), ...backups]) destroy(item, path);
  for (const { item, path, why } of unconfirmed) {
    if (!force) keep(item, why);
    else {
      progress.warn(`Destroying ${printable(path)}, though ${why}.`, undefined, path);
      destroy(item, path);
    }
  }
  return purged;
}

/** The source or target in whose trash it lies. */
export function rootOfTrashed({ folder }: TrashItem): string {
  return parentOf(parentOf(folder));
}

/** The path that it had below that root. */
export function oldPathOf({ path }: TrashItem): string {
  return path.replace(new RegExp(`^\\${OWN_PREFIX}-\\d+/`), "");
}

/** Where a keeper is if the root that held its duplicate has been mounted elsewhere since. */
function relocated(item: TrashItem, keeper: string): string {
  const [rootThen, rootNow] = [item.from.slice(0, -oldPathOf(item).length - 1), rootOfTrashed(item)];
  return rootThen !== rootNow && isWithin(keeper, rootThen) ? joinPath(rootNow, pathBelow(rootThen, keeper)) : keeper;
}
