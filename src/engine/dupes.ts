import { basename, join, resolve } from "node:path";
import { identifyContent } from "../duplicates/exact/identify.js";
import { rank } from "../duplicates/rank.js";
import { FactBook } from "../facts/book.js";
import { Reader } from "../facts/reader.js";
import { createClock } from "../model/clock.js";
import { groupBy, sum } from "../model/collections.js";
import type { KeepCriterion, Settings, Source } from "../model/config.js";
import type { AbsentCopy, FolderOverlap, SharedChunks } from "../model/duplicates.js";
import { homeFolder } from "../model/home.js";
import { itemsOf } from "../model/inventory.js";
import { distinctFiles, type Item, pathOf, type ScannedFolder } from "../model/item.js";
import { type Strictness, USUAL_STRICTNESS } from "../model/looks.js";
import { compareText } from "../model/paths.js";
import { DEFAULT_KEEP, goesByContent, keepCriterion } from "../rules/keep.js";
import { resolveFolders } from "../scan/roots.js";
import { walk } from "../scan/walk.js";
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

export interface DupesOptions {
  useCache: boolean;
  folders?: boolean | undefined;
  chunks?: boolean | undefined;
  similar?: boolean | undefined;
  /** Overrides `duplicates.threshold`. */
  threshold?: number | undefined;
}

/** A scan, and the way to find and judge the copies in it. */
interface Search {
  folders: ScannedFolder[];
  files: Item[];
  book: FactBook;
  identify: () => Promise<Item[][]>;
  keeperOf: (set: Item[]) => Item;
  keep: readonly KeepCriterion[];
  strictness: Strictness;
}

/** Where readings are kept when there is no config, and so no state folder. A user with no home may have none. */
export function userCacheFolder(): string | undefined {
  const { XDG_CACHE_HOME = "" } = process.env;
  if (XDG_CACHE_HOME.startsWith("/")) return join(XDG_CACHE_HOME, "refinery");
  const home = homeFolder();
  return home && join(home, ".cache/refinery");
}

async function groupsOf(sets: Item[][], book: FactBook, keeperOf: (set: Item[]) => Item): Promise<DuplicateGroup[]> {
  const groups: DuplicateGroup[] = [];
  await book.resolve(
    sets.filter((set) => distinctFiles(set) > 1),
    keeperOf,
    (set, keeper) => {
      const files = [
        pathOf(keeper),
        ...set
          .filter((item) => item !== keeper)
          .map(pathOf)
          .sort(),
      ];
      groups.push({
        kind: "exact",
        keeper: pathOf(keeper),
        files,
        size: keeper.size,
        wastedBytes: keeper.size * (distinctFiles(set) - 1),
      });
    },
  );
  return groups;
}

function reportOn(groups: DuplicateGroup[], files: number): DuplicateReport {
  groups.sort((a, b) => b.wastedBytes - a.wastedBytes || compareText(a.keeper, b.keeper));
  const duplicates = sum(groups, (group) => group.files.length - 1);
  return {
    groups,
    summary: { files, groups: groups.length, duplicates, wastedBytes: sum(groups, (group) => group.wastedBytes) },
  };
}

async function findIdenticalGroups(
  search: Search,
  options: DupesOptions,
): Promise<Pick<DuplicateReport, "groups" | "overlaps">> {
  const { folders, book, identify, keeperOf } = search;
  if (!options.folders) return { groups: await groupsOf(await identify(), book, keeperOf) };
  const { searchFolders } = await import("./folder-dupes.js");
  const { groups, overlaps, sets, eligible } = await searchFolders(folders, book.reader, keeperOf);
  const loose = await groupsOf(sets, book, (set) => keeperOf(eligible(set)));
  return { groups: groups.concat(loose), overlaps };
}

async function runSearch(search: Search, options: DupesOptions): Promise<DuplicateReport> {
  const found = await findIdenticalGroups(search, options);
  if (options.similar) {
    const { withSimilarGroups } = await import("./similar-dupes.js");
    const strictness = { ...search.strictness, threshold: options.threshold ?? search.strictness.threshold };
    found.groups = await withSimilarGroups(found.groups, { ...search, strictness });
  }
  const report = { ...found, ...reportOn(found.groups, search.files.length) };
  return options.chunks ? { ...report, versions: await versionsOf(search, report.groups) } : report;
}

/** Each set of identical files takes part once, by its keeper. */
async function versionsOf({ files, book }: Search, groups: readonly DuplicateGroup[]): Promise<SharedChunks[]> {
  const { findVersions } = await import("../duplicates/chunks/versions.js");
  const keepers = new Set(groups.map(({ keeper }) => keeper));
  const distinct = [...groupBy(files, (item) => item.content || item).values()].flatMap(
    (copies) => copies.find((item) => keepers.has(pathOf(item))) ?? copies.slice(0, 1),
  );
  return findVersions(distinct, book.reader);
}

const isPlainFile = ({ type, standing }: Item): boolean => type === "file" && standing !== "bystander";

export function sourceAt(folder: string): Source {
  const path = resolve(folder);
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
      const book = new FactBook(new Reader(pool, cache, progress), createClock(Date.now(), undefined), ["embedded"]);
      progress.begin("Scanning");
      const how = { ownPaths: new Set(cacheFolder ? [cacheFolder] : []), isUnit: () => false, keepsTimes: false };
      const scanned = await walk(roots, how, pool, progress);
      const files = [...itemsOf({ folders: scanned })].filter(isPlainFile);
      const keep = DEFAULT_KEEP.map((name) => keepCriterion(name, []));
      const criteria = keep.filter((criterion) => !goesByContent(criterion));
      const keeperOf = (set: Item[]): Item => rank(set, criteria, (item) => book.subject(item)).winner;
      const identify = (): Promise<Item[][]> => identifyContent(files, book.reader);
      return runSearch(
        { folders: scanned, files, book, identify, keeperOf, keep, strictness: USUAL_STRICTNESS },
        options,
      );
    }),
  );
}

/** Lists the duplicates in a config's sources and targets, each group with the keeper that a plan would choose. */
export async function findDuplicatesOf(
  settings: Settings,
  session: Session,
  options: DupesOptions,
): Promise<DuplicateReport> {
  const [{ withSurvey }, { tryRules }, { findIdentical }, { KeeperChooser }] = await Promise.all([
    import("./survey.js"),
    import("./try-rules.js"),
    import("./settle-duplicates.js"),
    import("../duplicates/keepers.js"),
  ]);
  return withSurvey(settings, session, options, async (survey) => {
    const { inventory, book } = survey;
    await tryRules(itemsOf(inventory), survey);
    const identify = async (): Promise<Item[][]> => (await findIdentical(survey)).map((set) => set.filter(isPlainFile));
    const chooser = new KeeperChooser(settings, inventory, book, {
      losers: new Map(),
      twins: new Set(),
      deleted: new Set(),
    });
    const files = [...itemsOf(inventory)].filter((item) => isPlainFile(item) && item.rule?.action !== "ignore");
    const keeperOf = (set: Item[]): Item => chooser.best(set);
    const { keep, duplicates: strictness } = settings;
    const report = await runSearch(
      { folders: inventory.folders, files, book, identify, keeperOf, keep, strictness },
      options,
    );
    if (!settings.sources.some(({ optional }) => optional)) return report;
    const found = await (await import("./absent-sources.js")).findAbsentCopies(survey, files);
    return { ...report, absent: [...found].map(([item, copies]) => ({ path: pathOf(item), copies })) };
  });
}
