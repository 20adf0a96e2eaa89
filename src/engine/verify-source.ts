import { identifyContent } from "../duplicates/identify.js";
import { MANIFEST } from "../executor/trash.js";
import { Reader } from "../facts/reader.js";
import type { Settings } from "../model/config.js";
import { UserError } from "../model/errors.js";
import { type Item, pathOf, type Root } from "../model/item.js";
import { MARK_FILE, OWN_PREFIX, TRASH_FOLDER } from "../model/operation.js";
import { compareText, isWithin, joinPath, printable } from "../model/paths.js";
import { Progress } from "../model/progress.js";
import { suggest } from "../model/suggest.js";
import { type Everything, listEverything } from "../scan/everything.js";
import { ignoreTest } from "../scan/ignore-files.js";
import { IGNORE_FILE } from "../scan/listing.js";
import { isSystemFolder, unfinishedDownloads } from "../scan/known-names.js";
import type { Placed } from "../scan/recognize.js";
import { resolveRoots } from "../scan/roots.js";
import { isPart, listParts, rootAsPart } from "../scan/takeout/archives.js";
import type { Pool } from "../workers/pool.js";
import { createPool, openJournal, type Session, using } from "./session.js";
import { readCatalog } from "./survey.js";
import type { PlanRoot } from "../model/plan.js";

export interface Uncovered {
  path: string;
  size: number;
  /** Why there is no copy, as far as that is known. */
  why: string;
}

export interface Coverage {
  source: string;
  /** The files that have an identical copy in a target. */
  covered: number;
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
  if (unfinishedDownloads([item.name], () => false)) return "an unfinished download";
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
  skips: (path: string, name: string) => boolean,
  pool: Pool,
  progress: Progress,
): Promise<Everything> {
  const all: Everything[] = [];
  for (const root of roots) all.push(await listEverything(root, skips, pool, progress));
  return { items: all.flatMap(({ items }) => items), opaque: all.flatMap(({ opaque }) => opaque) };
}

/** The parts of an export count by what is in them. */
async function withArchivesOpened(items: Item[], roots: readonly Root[], reader: Reader): Promise<Item[]> {
  const found = items.filter((item) => item.folder.root.source?.type === "takeout" && isPart(item));
  const parts = new Set([...roots.filter(({ isArchive }) => isArchive).map(rootAsPart), ...found]);
  const inside = await listParts([...parts], reader);
  return [...items.filter((item) => !parts.has(item)), ...inside.flatMap((folder) => folder.items)];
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
function requireMounted(root: Root, { items, opaque }: Everything, earlierRoots: readonly PlanRoot[]): void {
  if (opaque.length > 0 || items.some(({ folder }) => folder.root === root)) return;
  const earlier = earlierRoots.filter(({ path }) => path === root.path);
  const wasEmptied = earlier.some(({ writable }) => writable);
  if (wasEmptied && earlier.every(({ mount }) => mount === root.volume.mount)) return;
  throw new UserError(
    `There are no files in ${printable(root.path)}, so its disk may not be mounted.`,
    "Mount it, and verify again. Nothing is known of what it holds.",
  );
}

/** Compares all that is in a source, whatever the config leaves out, with what the targets hold now. It uses no cache. */
export async function verifySource(settings: Settings, session: Session, name: string): Promise<Coverage> {
  const { progress } = session;
  const names = settings.sources.map((source) => source.name);
  if (!names.includes(name))
    throw new UserError(`The config has no source "${printable(name)}".`, printable(suggest(name, new Set(names))));
  const { roots, catalog, earlierRoots } = await using(await openJournal(settings, session), async (journal) => {
    const sources = settings.sources.map((source) => ({ ...source, optional: source.name !== name }));
    const { roots } = resolveRoots({ ...settings, sources }, journal?.marks ?? {}, new Progress({}));
    return {
      roots,
      catalog: await readCatalog(journal, roots),
      earlierRoots: journal?.runs().flatMap((run) => run.roots) ?? [],
    };
  });
  const own = roots.filter((root) => root.source?.name === name);
  const targets = roots.filter((root) => root.isTarget && !own.includes(root));
  if (own.length === 0)
    throw new UserError(
      `The source "${printable(name)}" is a folder that another source names first.`,
      "Verify that one.",
    );

  return using(createPool(session, settings), async (pool) => {
    progress.begin("Scanning");
    const isTarget = (path: string): boolean => targets.some((target) => target.path === path);
    const isBookkeeping = (path: string, entry: string): boolean =>
      path === settings.stateHome || entry === MANIFEST || entry === MARK_FILE;
    const reader = new Reader(pool, undefined, progress);
    const folders = own.filter(({ isArchive }) => !isArchive);
    const originals = await listAll(
      folders,
      (path, entry) => isTarget(path) || isBookkeeping(path, entry),
      pool,
      progress,
    );
    for (const root of folders) requireMounted(root, originals, earlierRoots);
    originals.items = await withArchivesOpened(originals.items, own, reader);
    const canVanish = (path: string, entry: string): boolean =>
      (entry.startsWith(OWN_PREFIX) && entry !== IGNORE_FILE) || isSystemFolder(entry, path);
    const copies = await listAll(
      targets,
      (path, entry) => canVanish(path, entry) || roots.some((root) => root.path === path),
      pool,
      progress,
    );

    const isOriginal = (item: Item): boolean => own.includes(item.folder.root);
    const files = [...originals.items, ...copies.items].filter(({ type }) => type === "file");
    const hasBothSides = (group: Item[]): Item[] => (group.some(isOriginal) && !group.every(isOriginal) ? group : []);
    await identifyContent(files, reader, hasBothSides);

    const held = new Set(copies.items.map((item) => meaningOf(item) ?? item.content));
    held.delete(0);
    const empties = placedEmpties(catalog, copies.items, name);
    const isCovered = (item: Item): boolean =>
      held.has(meaningOf(item) ?? item.content) ||
      (item.size === 0 && empties.has(joinPath(item.folder.dir, item.name)));
    const isIgnored = ignoreTest(originals.items);
    const lacking = originals.items.filter((item) => !isCovered(item));
    const uncovered = [
      ...lacking.map((item) => ({
        path: pathOf(item),
        size: item.size,
        why: item.standing === "bystander" ? "unreadable" : whyUncovered(item, isIgnored),
      })),
      ...originals.opaque.map(({ path, why }) => ({ path, size: 0, why: `unreadable: ${why}` })),
    ];
    return {
      source: name,
      covered: originals.items.length - lacking.length,
      uncovered: uncovered.sort((a, b) => compareText(a.path, b.path)),
      targetsOnSameDisk: targets
        .filter(({ volume }) => own.some((root) => root.volume.device === volume.device))
        .map(({ path }) => path),
    };
  });
}
