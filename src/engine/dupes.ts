import { basename, join } from "node:path/posix";
import type { Settings } from "../config/settings.js";
import { Contents } from "../duplicates/contents.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import { rank } from "../duplicates/rank.js";
import type { SimilarGroup } from "../duplicates/similar/find.js";
import type { Copies } from "../duplicates/similar/shots.js";
import { FactBook } from "../facts/book.js";
import { createClock } from "../facts/clock.js";
import { Reader } from "../facts/reader.js";
import { flatten, groupBy, lazilyFiltered, sum } from "../model/collections.js";
import { type Source, USUAL_STRICTNESS } from "../model/config.js";
import type { AbsentCopy, FolderOverlap, SharedChunks } from "../model/duplicates.js";
import { itemsOf } from "../model/inventory.js";
import { type Item, VERY_MANY_FILES } from "../model/item-table.js";
import { distinctFiles, pathOf, type ScannedFolder } from "../model/item.js";
import { compareText } from "../model/paths.js";
import { NO_RELATIONS } from "../model/relations.js";
import { resolvePath } from "../model/system-paths.js";
import { DEFAULT_KEEP, goesByContent, keepCriterion } from "../rules/keep.js";
import { resolveFolders } from "../scan/roots.js";
import { walk } from "../scan/walk.js";
import { systemCacheFolder } from "../volumes/local/conventions.js";
import { createPool, openCache, type Session, using } from "./session.js";

export interface DuplicateGroup {
  kind: "exact" | "similar" | "folder";
  keeper: string;
  /** The keeper first, then the others in order. */
  files: string[];
  /** The keeper's size. */
  size: number;
  /** The bytes that all but the keeper take. Hard links to one file count once. */
  wastedBytes: number;
  /** In a similar group: for each other file, what the keeper has over it. */
  reasons?: Record<string, string>;
}

export interface DuplicateReport {
  /** The largest saving first. */
  groups: DuplicateGroup[];
  /** With `folders`: the folders of which another holds all or most. */
  overlaps?: FolderOverlap[];
  /** With `chunks`: pairs of files that are nearly the same. */
  versions?: SharedChunks[];
  /** The files that an optional source had, too, and that source is away. Such a copy is in no group. */
  absent?: { path: string; copies: AbsentCopy[] }[];
  summary: { files: number; groups: number; duplicates: number; wastedBytes: number };
}

/** What is known of the files in the groups, by their paths. */
export type FileDetails = Map<string, { sha256: string | undefined; modified: string }>;

export interface DupesOptions {
  useCache: boolean;
  /** It is filled if it is given. */
  details?: FileDetails | undefined;
  folders?: boolean | undefined;
  chunks?: boolean | undefined;
  similar?: boolean | undefined;
  /** Overrides `duplicates.threshold`. */
  threshold?: number | undefined;
}

/** The copies that a scan holds, and which of them are kept. */
export interface FoundCopies {
  folders: readonly ScannedFolder[];
  files: Iterable<Item>;
  book: FactBook;
  /** Whether a report may name it. */
  isListed: (item: Item) => boolean;
  isProtected: (item: Item) => boolean;
  identical: () => Promise<Contents>;
  /** Each set that `identical` gives starts with its keeper. */
  hasKeepersFirst?: true;
  /** Call it inside `FactBook.resolve`. */
  keeperOf: (copies: readonly Item[]) => Item;
  similar: (contents: Contents) => Promise<readonly SimilarGroup[]>;
}

/** Where readings are kept when there is no config, and so no state folder. A user with no home may have none. */
export function userCacheFolder(): string | undefined {
  const caches = systemCacheFolder();
  return caches && join(caches, "refinery");
}

const countDistinct = (items: readonly Item[]): number =>
  items.some(({ details }) => details?.linked) ? distinctFiles(items) : items.length;

/** Joins its paths when they are asked for. Those of all groups at once would take as much memory as the scan. */
class ExactGroup implements DuplicateGroup {
  readonly wastedBytes: number;
  readonly #items: readonly Item[];
  readonly #keeper: Item;

  constructor(items: readonly Item[], keeper: Item) {
    this.#items = items;
    this.#keeper = keeper;
    this.wastedBytes = keeper.size * (countDistinct(items) - 1);
  }

  get kind(): "exact" {
    return "exact";
  }

  get keeper(): string {
    return pathOf(this.#keeper);
  }

  get files(): string[] {
    const others: string[] = [];
    for (const item of this.#items) if (item !== this.#keeper) others.push(pathOf(item));
    if (others.length > 1) others.sort();
    others.unshift(this.keeper);
    return others;
  }

  get count(): number {
    return this.#items.length;
  }

  get size(): number {
    return this.#keeper.size;
  }
}

/** A report's groups may work out their fields on demand. This gives one as plain data, for JSON and the library. */
export function plainGroup({ kind, keeper, files, size, wastedBytes, reasons }: DuplicateGroup): DuplicateGroup {
  const group = { kind, keeper, files, size, wastedBytes };
  return reasons ? { ...group, reasons } : group;
}

export function plainReport(report: DuplicateReport): DuplicateReport {
  return { ...report, groups: report.groups.map(plainGroup) };
}

async function groupsOf(
  sets: readonly (readonly Item[])[],
  book: FactBook,
  keeperOf: FoundCopies["keeperOf"],
): Promise<DuplicateGroup[]> {
  const groups: DuplicateGroup[] = [];
  await book.resolve(
    sets.filter((set) => countDistinct(set) > 1),
    keeperOf,
    (set, keeper) => groups.push(new ExactGroup(set, keeper)),
    "Choosing keepers",
  );
  return groups;
}

/** The largest saving first, and then by the keeper's path. */
function sorted(groups: readonly DuplicateGroup[]): DuplicateGroup[] {
  const ties = [...groupBy(groups, ({ wastedBytes }) => wastedBytes)].sort(([a], [b]) => b - a);
  return flatten(
    ties.map(([, tie]) =>
      tie
        .map((group) => ({ group, keeper: group.keeper }))
        .sort((a, b) => compareText(a.keeper, b.keeper))
        .map(({ group }) => group),
    ),
  );
}

function reportOn(found: DuplicateGroup[], files: number): DuplicateReport {
  const groups = sorted(found);
  const duplicates = sum(groups, (group) => (group instanceof ExactGroup ? group.count : group.files.length) - 1);
  return {
    groups,
    summary: { files, groups: groups.length, duplicates, wastedBytes: sum(groups, (group) => group.wastedBytes) },
  };
}

type Identical = Pick<DuplicateReport, "groups" | "overlaps"> & { contents: Contents };

async function findIdentical(copies: FoundCopies, options: DupesOptions): Promise<Identical> {
  const { book, keeperOf } = copies;
  if (!options.folders) {
    const contents = await copies.identical();
    if (book.reader.table.length >= VERY_MANY_FILES) await book.reader.pool.rest();
    const keeperIn = copies.hasKeepersFirst ? (set: readonly Item[]) => set[0] as Item : keeperOf;
    return { groups: await groupsOf(contents.sets, book, keeperIn), contents };
  }
  const { groups, overlaps, contents, sets, eligible } = await (
    await import("./folder-dupes.js")
  ).searchFolders(copies);
  const loose = await groupsOf(sets, book, (set) => keeperOf(eligible(set)));
  return { groups: groups.concat(loose), overlaps, contents };
}

async function noteDetails(
  groups: DuplicateGroup[],
  { files, book }: FoundCopies,
  details: FileDetails,
): Promise<void> {
  const paths = new Set(groups.flatMap((group) => group.files));
  const items = [...files].filter((item) => paths.has(pathOf(item)));
  await book.reader.read(items, "sha256");
  for (const item of items) {
    const modified = book.clock.wallTime(Math.floor(item.mtime / 1000)).replace("T", " ");
    details.set(pathOf(item), { sha256: book.reader.known(item, "sha256"), modified });
  }
}

async function reportCopies(copies: FoundCopies, options: DupesOptions): Promise<DuplicateReport> {
  const { contents, ...found } = await findIdentical(copies, options);
  if (options.similar) {
    const { withSimilarGroups } = await import("./similar-dupes.js");
    found.groups = withSimilarGroups(found.groups, await copies.similar(contents), contents, copies);
  }
  if (options.details) await noteDetails(found.groups, copies, options.details);
  const report = {
    ...found,
    ...reportOn(
      found.groups,
      sum(copies.files, () => 1),
    ),
  };
  return options.chunks ? { ...report, versions: await versionsOf(copies, contents, report.groups) } : report;
}

/** Each set of identical files takes part once, by its keeper. */
async function versionsOf(
  { files, book }: FoundCopies,
  contents: Contents,
  groups: readonly DuplicateGroup[],
): Promise<SharedChunks[]> {
  const { findVersions } = await import("../duplicates/chunks/versions.js");
  const keepers = new Set(groups.map(({ keeper }) => keeper));
  const distinct = contents
    .group(files)
    .flatMap((copies) => copies.find((item) => keepers.has(pathOf(item))) ?? copies.slice(0, 1));
  return findVersions(distinct, book.reader);
}

/** With no config there is nothing to decide but the keepers, which the default `keep` does. */
function copiesIn(folders: readonly ScannedFolder[], book: FactBook, { threshold }: DupesOptions): FoundCopies {
  const isListed = ({ skippedAtScan }: Item): boolean => !skippedAtScan;
  const files = lazilyFiltered(
    () => itemsOf({ folders }),
    (item) => item.type === "file" && isListed(item),
  );
  const keep = DEFAULT_KEEP.map((name) => keepCriterion(name, []));
  const criteria = keep.filter((criterion) => !goesByContent(criterion));
  const keeperOf = (set: readonly Item[]): Item =>
    rank(set, criteria, (item) => book.subject(item, NO_RELATIONS)).winner;
  const isProtected = (): boolean => false;
  // These criteria open no file, so they need not wait for the end of the comparing.
  const withKeeperFirst = (set: Item[]): Item[] => {
    const keeper = keeperOf(set);
    set.copyWithin(1, 0, set.indexOf(keeper));
    set[0] = keeper;
    return set;
  };
  const identical = async (): Promise<Contents> =>
    new Contents(await identifyContent(files, book.reader, undefined, withKeeperFirst));
  const similar = async (contents: Contents): Promise<SimilarGroup[]> => {
    const distinct: Copies[] = [];
    await book.resolve(contents.group(files), keeperOf, (copies, first) =>
      distinct.push([first, ...copies.filter((item) => item !== first)]),
    );
    const strictness = { ...USUAL_STRICTNESS, threshold: threshold ?? USUAL_STRICTNESS.threshold };
    const search = { relations: NO_RELATIONS, keep, strictness, isProtected, matters: () => true };
    return (await import("../duplicates/similar/find.js")).findSimilar(distinct, book, search);
  };
  return { folders, files, book, isListed, isProtected, identical, hasKeepersFirst: true, keeperOf, similar };
}

export function sourceAt(folder: string): Source {
  const path = resolvePath(folder);
  return {
    name: basename(path),
    path,
    type: "folder",
    transfer: "copy",
    optional: false,
    excludes: () => false,
    includes: () => true,
  };
}

/** Lists the duplicates in some folders. It needs no config. */
export async function findDuplicatesIn(
  folders: readonly string[],
  session: Session,
  options: DupesOptions,
): Promise<DuplicateReport> {
  const { progress } = session;
  const roots = resolveFolders(folders.map(sourceAt), progress);
  const cacheFolder = userCacheFolder();
  return using(options.useCache && cacheFolder ? await openCache(cacheFolder, session) : undefined, (cache) =>
    using(createPool(session), async (pool) => {
      const book = new FactBook(new Reader(pool, cache, progress), createClock(Date.now(), undefined), {
        dates: ["embedded"],
      });
      progress.begin("Scanning");
      const how = {
        ownPaths: new Set(cacheFolder ? [cacheFolder] : []),
        isUnit: () => false,
        keepsTimes: false,
        isRead: !cache || cache.isEmpty,
      };
      return reportCopies(copiesIn(await walk(roots, how, book.reader), book, options), options);
    }),
  );
}

/** Lists the duplicates in a config's sources and targets, each group with the keeper that a plan would choose. */
export async function findDuplicatesOf(
  settings: Settings,
  session: Session,
  options: DupesOptions,
): Promise<DuplicateReport> {
  const { withDecidedCopies } = await import("./decided-dupes.js");
  return withDecidedCopies(settings, session, options, async (copies, survey) => {
    const report = await reportCopies(copies, options);
    if (!settings.sources.some(({ optional }) => optional)) return report;
    const found = await (await import("./absent-sources.js")).findAbsentCopies(survey, [...copies.files]);
    return { ...report, absent: [...found].map(([item, copies]) => ({ path: pathOf(item), copies })) };
  });
}
