import type { Settings } from "../config/settings.js";
import { Contents } from "../duplicates/contents.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import { MANIFEST } from "../executor/trash.js";
import { Reader } from "../facts/reader.js";
import { groupBy } from "../model/collections.js";
import { describeError, UserError } from "../model/errors.js";
import { isUnfinishedDownload } from "../model/in-use.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { compareText, isWithin, joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { Progress } from "../model/progress.js";
import { MARK_FILE, OWN_PREFIX, RECORDS_FOLDER, TRASH_FOLDER } from "../model/reserved-names.js";
import { suggest } from "../rules/suggest.js";
import { type Everything, listEverything } from "../scan/everything.js";
import { ignoreTest } from "../scan/ignore-files.js";
import { isSystemFolder } from "../scan/known-names.js";
import { IGNORE_FILE } from "../scan/listing.js";
import { lostMount, resolveRoots } from "../scan/roots.js";
import { isPart, listParts, rootAsPart } from "../sources/archives.js";
import { isRecordsFileName } from "../store/records/folder.js";
import { isStateFile } from "../store/state-folder.js";
import type { Disk } from "../volumes/disk.js";
import { traitsAt } from "../volumes/kinds.js";
import { drivesOf } from "../volumes/local/backing.js";
import { mountAt, readMountTable } from "../volumes/local/mount-table.js";
import { rootPath } from "../volumes/local/spelling.js";
import { SeparateCopies } from "./separate-copies.js";
import { createPool, openJournal, type Session, using, volumesOf } from "./session.js";
import { CatalogReader } from "./catalog-reader.js";
import { findFates } from "./verify-fates.js";
import { type SummedFolder, summedFolderFinder } from "./summed-folders.js";

export interface Uncovered {
  path: string;
  size: number;
  /** Why there is no copy, as far as that is known. */
  why: string;
  /** It was brought in, and the user has deleted its copy. */
  deleted?: true;
  /** The folder of packages or of an operating system that it lies in. */
  within?: SummedFolder;
}

const WHY_LOST = {
  damaged: "its copy is damaged",
  edited: "its copy has been edited",
  deleted: "you deleted its copy",
};

export interface Coverage {
  source: string;
  /** Whether the source's files can be deleted: each was read, and so was a separate copy of it, or of its picture or sound. */
  safe: boolean;
  /** The files that have a copy in a target. It is identical, but for those in `tagged`. */
  covered: number;
  /** The files that were brought in, and whose copies have got other tags since, if there are any. */
  tagged?: { path: string; copy: string }[];
  uncovered: Uncovered[];
  /** The targets that would be lost with the source's disk. */
  targetsOnSameDisk: string[];
}

/** Empty files and symlinks have no bytes to compare. Their meaning is their name, or their text. */
function meaningOf(item: Item): string | undefined {
  return item.type === "symlink"
    ? `link ${item.details?.link ?? ""}`
    : item.size === 0
      ? `empty ${item.name}`
      : undefined;
}

function whyUncovered(item: Item, isIgnored: (item: Item) => boolean): string {
  const { root, dir } = item.folder;
  if (isWithin(dir, TRASH_FOLDER)) return "trashed";
  const parts = joinPath(dir, item.name).split("/");
  if (isUnfinishedDownload(item.name)) return "an unfinished download";
  if (
    parts
      .slice(0, -1)
      .some((part, index) => isSystemFolder(part, joinPath(root.path, parts.slice(0, index + 1).join("/"))))
  )
    return "in a system folder";
  const isExcluded = parts.some((_, index) =>
    root.source?.excludes(parts.slice(0, index + 1).join("/"), index < parts.length - 1),
  );
  if (isExcluded || root.source?.includes(parts.join("/")) === false) return "excluded";
  return isIgnored(item) ? `excluded by a ${IGNORE_FILE}` : "no copy in a target";
}

async function listAll(
  roots: readonly Root[],
  skips: (path: string, name: string, isFolder: boolean) => boolean,
  reader: Reader,
): Promise<Everything> {
  const all: Everything[] = [];
  for (const root of roots) all.push(await listEverything(root, skips, reader));
  return { items: all.flatMap(({ items }) => items), opaque: all.flatMap(({ opaque }) => opaque) };
}

/** What a remote holds in a root, and does not list. A root that cannot be searched for that is given itself. */
function unlistedIn({ path: root }: Root, disk: Disk): Everything["opaque"] {
  try {
    const paths = disk.remoteAt?.(root)?.unlistedBelow(root) ?? [];
    return paths.map((path) => ({ path: `${root}/${path}`, why: `it is ${traitsAt(root).special}` }));
  } catch (error) {
    if (error instanceof UserError) throw error;
    return [{ path: root, why: describeError(error) }];
  }
}

/** The parts of an export count by what is in them. An entry that cannot be taken out has no copy. */
async function openArchives(
  items: readonly Item[],
  roots: readonly Root[],
  reader: Reader,
): Promise<{ originals: Item[]; refused: Uncovered[] }> {
  const found = items.filter(isPart);
  const parts = new Set([
    ...roots.filter(({ isArchive }) => isArchive).map((root) => rootAsPart(root, reader)),
    ...found,
  ]);
  const refused: Uncovered[] = [];
  const inside = await listParts([...parts], reader, ({ archive, name, size, fault }) =>
    refused.push({ path: joinPath(archive, name), size, why: `unreadable: ${fault}` }),
  );
  return {
    originals: [...items.filter((item) => !parts.has(item)), ...inside.flatMap((folder) => folder.items)],
    refused,
  };
}

/** The paths of the empty files that were placed under another name, and are still there. */
function placedEmpties(catalog: readonly Placed[], copies: readonly Item[], source: string): Set<string> {
  const present = new Set(copies.filter(({ size }) => size === 0).map(pathOf));
  const placed = catalog.filter(({ root, record }) => present.has(joinPath(root.path, record.path)));
  return new Set(
    placed.flatMap(({ record }) => record.origins.filter((origin) => origin.source === source).map(({ path }) => path)),
  );
}

/** A disk that is not mounted leaves an empty folder. That is believed only of one that a run has emptied. */
function requireMounted(root: Root, { items, opaque }: Everything, runs: readonly Run[]): void {
  const isEmpty = opaque.length === 0 && !items.some(({ folder }) => folder.root === root);
  const earlier = runs.flatMap(({ roots }) => roots).filter(({ path }) => path === root.path);
  const wasEmptied =
    earlier.some(({ writable }) => writable) && earlier.every(({ mount }) => mount === root.volume.mount);
  const lost = lostMount(root, runs);
  if (lost === undefined && (!isEmpty || wasEmptied)) return;
  throw new UserError(
    lost === undefined
      ? `There are no files in ${printable(root.path)}, so its disk may not be mounted.`
      : `${printable(root.path)} was on a disk at ${printable(lost)}, which may not be mounted.`,
    "Mount it, and verify again. Nothing is known of what it holds.",
  );
}

/** What has come or changed between two listings. Reading a large disk takes hours. */
function changedBetween(before: Everything, after: Everything): Uncovered[] {
  const stateOf = (item: Item): string => `${item.size} ${item.mtime} ${item.ctime} ${pathOf(item)}`;
  const known = new Set([...before.items.map(stateOf), ...before.opaque.map(({ path }) => path)]);
  return [
    ...after.items.filter((item) => !known.has(stateOf(item))).map((item) => ({ path: pathOf(item), size: item.size })),
    ...after.opaque.filter(({ path }) => !known.has(path)).map(({ path }) => ({ path, size: 0 })),
  ].map((file) => ({ ...file, why: "it changed while it was being checked" }));
}

/** The targets that lie in the source, or have files on one of its drives. */
function targetsOnSameDisk(own: readonly Root[], targets: readonly Root[], items: readonly Item[]): string[] {
  const table = readMountTable();
  const folders = groupBy(new Set(items.map(({ folder }) => folder)), ({ root }) => root);
  const drivesUnder = (root: Root): string[] => {
    const paths = [root.path, ...(folders.get(root) ?? []).map(({ path }) => path)];
    const mounts = new Set(paths.flatMap((path) => mountAt(path, table) ?? []));
    return [`device ${root.volume.device}`, ...[...mounts].flatMap(drivesOf)];
  };
  const drives = new Set(own.flatMap(drivesUnder));
  const isLostToo = (target: Root): boolean =>
    own.some(({ path }) => isWithin(target.path, path)) || drivesUnder(target).some((drive) => drives.has(drive));
  return targets.filter(isLostToo).map(({ path }) => path);
}

/** Refinery's own files in a source. Only these exact ones may go unchecked, whatever else bears such a name. */
function isBookkeeping(path: string, name: string, { stateHome }: Settings, roots: readonly Root[]): boolean {
  if (name === MARK_FILE) return roots.some((root) => root.path === parentOf(path) && root.mark !== undefined);
  if (isRecordsFileName(name))
    return roots.some(
      (root) => joinPath(root.path, RECORDS_FOLDER) === parentOf(parentOf(path)) && root.mark !== undefined,
    );
  if (name === MANIFEST) return nameOf(parentOf(parentOf(path))) === TRASH_FOLDER;
  return isStateFile(stateHome, path);
}

interface Comparison {
  settings: Settings;
  /** The roots of the source. */
  own: Root[];
  roots: readonly Root[];
  catalog: Placed[];
  runs: Run[];
}

async function compare(
  { settings, own, roots, catalog, runs }: Comparison,
  reader: Reader,
): Promise<Omit<Coverage, "source">> {
  const targets = roots.filter((root) => root.isTarget && !own.includes(root));
  const folders = own.filter(({ isArchive }) => !isArchive);
  const isInSource = (target: Root): boolean => folders.some(({ path }) => isWithin(target.path, path));
  const listSource = (): Promise<Everything> =>
    listAll(
      folders,
      (path, name, isFolder) =>
        isFolder ? targets.some((target) => target.path === path) : isBookkeeping(path, name, settings, roots),
      reader,
    );
  reader.progress.begin("Scanning");
  const listed = await listSource();
  const unlisted = folders
    .flatMap((root) => unlistedIn(root, reader.pool.disk))
    .filter(({ path }) => !targets.some((target) => isInSource(target) && isWithin(path, target.path)));
  for (const root of folders) requireMounted(root, listed, runs);
  const { originals, refused } = await openArchives(listed.items, own, reader);
  const canVanish = (path: string, name: string): boolean =>
    (name.startsWith(OWN_PREFIX) && name !== IGNORE_FILE) || isSystemFolder(name, path);
  const inTargets = await listAll(
    targets,
    (path, name) => canVanish(path, name) || roots.some((root) => root.path === path),
    reader,
  );

  const isOriginal = (item: Item): boolean => own.includes(item.folder.root);
  const files = [...originals, ...inTargets.items].filter(({ type }) => type === "file");
  const hasBothSides = (group: Item[]): Item[] => (group.some(isOriginal) && !group.every(isOriginal) ? group : []);
  const contents = new Contents(await identifyContent(files, reader, hasBothSides));

  const contentOf = (item: Item): string | number => meaningOf(item) ?? contents.of(item) ?? 0;
  const matching = inTargets.items.filter((item) => contentOf(item) !== 0 && !reader.unreadable.has(item));
  const separate = new SeparateCopies(originals, inTargets.items, catalog, runs, reader.pool.volumes);
  const bySeparateness = groupBy(matching, (copy) => separate.isSeparate(copy));
  const copies = bySeparateness.get(true) ?? [];
  const held = new Set(copies.map(contentOf));
  const doubtful = new Map(bySeparateness.get(false)?.map((copy) => [contentOf(copy), pathOf(copy)]));
  const empties = placedEmpties(catalog, copies, own[0]?.source?.name ?? "");
  const isIgnored = ignoreTest(originals);
  const whyLacking = (item: Item): string | undefined => {
    if (reader.unreadable.has(item)) return "unreadable";
    if (held.has(contentOf(item))) return undefined;
    if (item.size === 0 && empties.has(joinPath(item.folder.dir, item.name))) return undefined;
    const shown = doubtful.get(contentOf(item));
    if (shown !== undefined)
      return `its only copy, ${printable(shown)}, may be this very file, seen through a mount or remote`;
    return isWithin(pathOf(item), settings.stateHome) ? "in the state folder" : whyUncovered(item, isIgnored);
  };
  const unmatched = originals.filter((item) => whyLacking(item) !== undefined);
  const fates = await findFates(
    unmatched.filter((item) => !doubtful.has(contentOf(item))),
    catalog,
    inTargets.items,
    reader,
  );
  const [lacking, tagged]: [Uncovered[], NonNullable<Coverage["tagged"]>] = [[], []];
  for (const item of unmatched) {
    const [path, all] = [pathOf(item), reader.unreadable.has(item) ? [] : (fates.get(item) ?? [])];
    const [copy] = all.flatMap((fate) => (fate.state === "tagged" && separate.isSeparate(fate.copy) ? fate.copy : []));
    const lost = all.findLast((fate) => fate.state !== "tagged")?.state;
    const why = lost ? WHY_LOST[lost] : (whyLacking(item) ?? "");
    if (copy) {
      tagged.push({ path, copy: pathOf(copy) });
      copies.push(copy);
    } else lacking.push({ path, size: item.size, why, ...(lost === "deleted" && { deleted: true }) });
  }

  reader.progress.begin("Looking for changes");
  const lackingPaths = new Set(lacking.map(({ path }) => path));
  const changed = changedBetween(listed, await listSource()).filter(({ path }) => !lackingPaths.has(path));
  const changedPaths = new Set(changed.map(({ path }) => path));
  const opaque = [...listed.opaque, ...unlisted].map(({ path, why }) => ({ path, size: 0, why: `unreadable: ${why}` }));
  const uncovered = [...lacking, ...changed, ...refused, ...opaque].sort((a, b) => compareText(a.path, b.path));
  const stillTagged = tagged.filter(({ path }) => !changedPaths.has(path)).sort((a, b) => compareText(a.path, b.path));
  const summedFolderOf = summedFolderFinder(reader.pool.disk, own);
  const withSummedFolder = (file: Uncovered): Uncovered => {
    const within = summedFolderOf(file.path);
    return within ? { ...file, within } : file;
  };
  return {
    safe: uncovered.length === 0,
    covered: originals.filter((item) => !changedPaths.has(pathOf(item))).length - lacking.length,
    ...(stillTagged.length > 0 && { tagged: stillTagged }),
    uncovered: uncovered.map(withSummedFolder),
    targetsOnSameDisk: targetsOnSameDisk(own, targets, [...listed.items, ...copies]),
  };
}

/** Compares all that is in a source, whatever the config leaves out, with what the targets hold now. It uses no cache. */
export async function verifySource(settings: Settings, session: Session, name: string): Promise<Coverage> {
  const names = settings.sources.map((source) => source.name);
  if (!names.includes(name))
    throw new UserError(`The config has no source "${printable(name)}".`, printable(suggest(name, new Set(names))));
  session.progress.begin("Reading the records");
  const known = await using(await openJournal(settings, session), async (journal) => {
    const sources = settings.sources.map((source) => ({ ...source, optional: source.name !== name }));
    const { roots } = resolveRoots(
      { ...settings, sources },
      journal?.marks ?? {},
      new Progress({}),
      volumesOf(session),
    );
    return { roots, catalog: await new CatalogReader(roots).all(journal), runs: journal?.runs() ?? [] };
  });
  const own = known.roots.filter((root) => root.source?.name === name);
  if (own.length === 0)
    throw new UserError(
      `The source "${printable(name)}" is a folder that another source names first.`,
      "Verify that one.",
    );
  const stateHome = rootPath(settings.stateHome);
  if (own.some(({ path }) => isWithin(stateHome, path)))
    session.progress.warn(
      `The state of this config, ${printable(stateHome)}, lies in the source.`,
      "Move it before you wipe, and name its new place with `state`. Undo and verify need it.",
    );
  // A file that cannot be read counts through the verdict alone, so that the exit code never says otherwise.
  const progress = session.progress.withoutProblems();
  return using(createPool(session, settings), async (pool) => ({
    source: name,
    ...(await compare({ ...known, own, settings: { ...settings, stateHome } }, new Reader(pool, undefined, progress))),
  }));
}
