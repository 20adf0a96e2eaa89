import type { Settings } from "../config/settings.js";
import type { ContentReader } from "../content/reader.js";
import type { Scanned } from "../decide/decide.js";
import { isWorthRemembering } from "../decide/remembered.js";
import { Albums } from "../facts/albums/albums.js";
import { FactBook } from "../facts/book.js";
import { createClock } from "../facts/clock.js";
import type { TextFacts } from "../facts/families/text.js";
import { Reader } from "../facts/reader.js";
import { isContentFact } from "../facts/table.js";
import { datesSetIn } from "../facts/written.js";
import { recordCompactor } from "../model/compact-record.js";
import { UserError } from "../model/errors.js";
import { itemsOf, type Placed } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf, type Root, type ScannedFolder } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, joinPath, nameOf, nativePath, parentOf, printable } from "../model/paths.js";
import { rootKey } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { holdNamesakes } from "../scan/placeholders.js";
import { listBelow } from "../scan/everything.js";
import { isSystemFolder, isVersionControlData } from "../scan/known-names.js";
import { recognizeManaged } from "../scan/recognize.js";
import { liftDisprovedLimits, resolveRoots, targetPaths, unknownTargets } from "../scan/roots.js";
import { noteStructures, Structures } from "../scan/structures.js";
import { unitFinder } from "../scan/unit-markers.js";
import { measureUnits } from "../scan/units.js";
import { walk } from "../scan/walk.js";
import { scanArchives } from "../sources/archives.js";
import { Journal } from "../store/journal.js";
import { isPlanFile } from "../store/plan-file.js";
import { listOutputs, rememberOutputs } from "../store/state-folder.js";
import { checksumIn } from "../store/values.js";
import { type DownloadsSetup, prepareDownloads } from "../volumes/kept-downloads.js";
import { traitsAt } from "../volumes/kinds.js";
import { existsSync } from "../volumes/local/fs.js";
import { rootPath } from "../volumes/local/spelling.js";
import { statOf } from "../volumes/local/stat.js";
import { findWriters } from "../volumes/local/writers.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { openFleet } from "./fleet.js";
import { createPool, openCache, openJournal, type Session, using, volumesOf } from "./session.js";
import { warnIfOnShare } from "./state-on-share.js";
import { followMoved } from "../scan/moved.js";
import { followLink } from "../scan/links.js";

/** What a config's sources and targets hold, before any rule is tried. */
export interface Survey extends Scanned {
  readonly lastRun: number;
  /** Up to when applies have seen what was added to the targets, in microseconds. `undefined` before the first. */
  readonly lastLook: number | undefined;
  /** The targets whose records could not all be read. */
  readonly inDoubt: readonly string[];
}

interface SurveyOptions {
  useCache: boolean;
  /** A source that is away is no error. */
  isLenient?: boolean;
  /** For `adopt`: gives records that are to count as if the catalog had them. */
  moreRecords?: (roots: readonly Root[], catalog: readonly Placed[]) => Placed[];
}

/** About as much. So the size of the journal tells whether a scan needs threads, before it is opened. */
const JOURNAL_BYTES_PER_FILE = 500;
/** From here on, the memory of the threads is worth more than the time that they take to start again. */
const FILES_OF_A_LARGE_SCAN = 500_000;

export async function readCatalog(
  journal: Journal | undefined,
  roots: readonly Root[],
  withChecksums = false,
): Promise<Placed[]> {
  // A folder that was only a source when its files were placed is known by its path, also once it has a mark.
  const byKey = new Map(roots.map((root) => [root.path, root]));
  for (const root of roots) {
    const other = byKey.get(rootKey(root));
    if (other && other !== root) {
      const message = `The targets ${printable(other.path)} and ${printable(root.path)} have the same mark, so one is a copy of the other.`;
      throw new UserError(message, "Delete the .refinery-id of the copy.");
    }
    byKey.set(rootKey(root), root);
  }
  const catalog: Placed[] = [];
  const compact = recordCompactor();
  await journal?.eachRecord((id, parsed, stored) => {
    const root = byKey.get(parsed.root);
    if (!root) return;
    const [record, item, edited] = [compact(parsed), undefined, false];
    catalog.push(
      withChecksums
        ? { id, record, root, item, edited, checksum: checksumIn(stored) }
        : { id, record, root, item, edited },
    );
  });
  return catalog;
}

function mayHoldPlacedFiles({ path, isTarget, source }: Root, runs: readonly Run[]): boolean {
  const wasWritable = runs.some(({ roots }) => roots.some((root) => root.writable && root.path === path));
  return wasWritable || isTarget || source?.transfer === "move";
}

function ownPaths({ state, stateHome, ownFiles }: Settings, { outputs = [] }: Session): Set<string> {
  rememberOutputs(state, outputs);
  return new Set([state, stateHome, ...ownFiles, ...outputs, ...listOutputs(state)].map(rootPath));
}

/** A source's root is never a unit, so this is the one way to take a checkout apart. */
function warnOfCheckouts(roots: readonly Root[], progress: Progress): void {
  for (const { path, source } of roots) {
    if (source?.transfer !== "move" || !existsSync(nativePath(joinPath(path, ".git")))) continue;
    const message = `The source ${printable(path)} is itself a git checkout, so its files are handled one by one.`;
    progress.warn(message, "To keep it whole, make the folder above it the source.", path);
  }
}

function warnOfUnknown({ path }: Root, { state }: Settings, progress: Progress): void {
  progress.warnOfUnchecked(
    `Refinery has filled the target ${printable(path)} before, but this config has no records of it.`,
    "Its files stay where they are, and are not verified. `refinery adopt` makes them managed. " +
      `If this config placed them, its state belongs in ${printable(state)}.`,
    path,
  );
}

/** A file that waits keeps its namesakes waiting, as they may be its companions. */
function holdBack(folders: readonly ScannedFolder[], holdsBack: (item: Item) => boolean, table: ItemTable): void {
  for (const { items } of folders) {
    const waiting = items.filter((item) => item.statusAtScan === "incoming" && holdsBack(item));
    holdNamesakes(items, waiting, "changing", table);
  }
}

async function openContent(settings: Settings, reader: Reader): Promise<ContentReader | undefined> {
  if (![...settings.usedFacts].some(isContentFact)) return undefined;
  return (await import("../content/reader.js")).ContentReader.open(settings, reader);
}

async function takeSurvey(
  settings: Settings,
  session: Session,
  reader: Reader,
  content: TextFacts | undefined,
  moreRecords: SurveyOptions["moreRecords"],
): Promise<Survey> {
  const { progress, table } = reader;
  const placedFiles = (statOf(Journal.fileIn(settings.state))?.size ?? 0) / JOURNAL_BYTES_PER_FILE;
  reader.pool.expect(placedFiles * COST_OF_OPENING);
  reader.ffmpegTimeout = settings.ffmpegTimeout;
  if (settings.usedFacts.has("broken") || settings.duplicates.similar !== "off")
    await (await import("./ffmpeg-check.js")).checkForFfmpeg(settings, progress);
  const book = new FactBook(reader, createClock(Date.now(), settings.timezone), settings, content);
  const structures = settings.usedFacts.has("structure") ? new Structures() : undefined;
  const units = unitFinder(settings, book, structures);
  const keepsTimes = settings.usedFacts.has("created") || settings.usedFacts.has("accessed");
  const keepsArrival =
    settings.usedFacts.has("arrived") || (session.holdsBack !== undefined && settings.watchDelay > 0);
  const writers = findWriters();
  const { found, folders, catalog, ...known } = await using(await openJournal(settings, session), async (journal) => {
    const found = resolveRoots(settings, journal?.marks ?? {}, progress, volumesOf(session));
    warnOfCheckouts(found.roots, progress);
    for (const root of moreRecords ? [] : unknownTargets(found.roots, journal?.marks ?? {}))
      warnOfUnknown(root, settings, progress);
    const runs = journal?.runs() ?? [];
    const how = { ownPaths: ownPaths(settings, session), isUnit: units.isUnit, keepsTimes, keepsArrival, writers };
    // The catalog is read while the threads list the sources that it cannot speak of.
    const reading = readCatalog(journal, found.roots, reader.cache !== undefined && isWorthRemembering(settings))
      .then((own) => moreRecords?.(found.roots, own).concat(own) ?? own)
      .then((catalog) => (units.learn(catalog), catalog));
    const holders = found.roots.filter((root) => mayHoldPlacedFiles(root, runs));
    const prepare = async (roots: readonly Root[]): Promise<void> => {
      if (roots.some(({ path }) => innermostRoot(holders, path))) await reading;
    };
    progress.begin("Scanning");
    const inspecting = structures?.inspect(found.roots, how.ownPaths, reader) ?? Promise.resolve();
    const walking = inspecting.then(() => walk(found.roots, { ...how, prepare, whenSure: reading }, reader));
    await Promise.allSettled([reading, walking]);
    const last = runs.at(-1);
    const lastLook = last
      ? Math.max((last.finished ?? last.started) * 1000, journal?.addedUpTo ?? 0)
      : journal?.addedUpTo;
    const [lastRun, inDoubt] = [last?.id ?? 0, [...(journal?.targetsInDoubt ?? [])]];
    return { found, catalog: await reading, folders: await walking, lastRun, lastLook, inDoubt };
  });
  if (table.length > FILES_OF_A_LARGE_SCAN) await reader.pool.rest();
  const listed = {
    folders: [...folders, ...(await scanArchives(found.roots, folders, reader, isSystemFolder))],
    foldersByPath: new Map(folders.map((each) => [each.folder.path, each])),
  };

  liftDisprovedLimits(folders);
  if (structures) noteStructures(folders, structures, table);
  const [whole, links]: [Item[], Item[]] = [[], []];
  for (const item of itemsOf(listed)) {
    if (item.type === "symlink") links.push(item);
    if (item.type === "folder" && !item.skippedAtScan) whole.push(item);
    else if (
      item.name.endsWith(".plan") &&
      !item.folder.archive &&
      item.skippedAtScan !== "placeholder" &&
      isPlanFile(pathOf(item))
    )
      table.amend(item, { status: "own" });
  }
  const dropsAny = settings.rules.some(({ action }) => action === "trash" || action === "ignore");
  const nested = await measureUnits(whole, reader, dropsAny ? units.isNestedUnit : undefined, writers);
  recognizeManaged(catalog, listed, table);
  await followMoved(catalog, listed, reader);
  for (const link of links) followLink(link, table);
  if (session.holdsBack) holdBack(listed.folders, session.holdsBack, table);
  table.finish();
  book.albums = new Albums(
    listed,
    reader,
    async (tops) => (await listBelow(tops, { reader, skips: (_, name) => isVersionControlData(name) })).items,
  );
  if (book.setFacts.has("taken")) book.datesSet = datesSetIn(catalog);
  return { settings, inventory: { ...found, ...listed, catalog, links, nested }, book, ...known };
}

function downloadsFor({ state, sources }: Settings): DownloadsSetup | undefined {
  const remote = sources.map(({ path }) => path).filter((path) => !traitsAt(path).isMounted);
  // A source with a glob stands for the folder that holds its matches.
  const folders = remote.map((path) => (/[*?[{]/.test(nameOf(path)) ? parentOf(path) : path));
  return folders.length > 0 ? prepareDownloads(state, folders) : undefined;
}

/** Hands `use` the means to read facts as this config has them read. */
export async function withReaders<Result>(
  settings: Settings,
  session: Session,
  useCache: boolean,
  use: (reader: Reader, content: TextFacts | undefined) => Promise<Result>,
): Promise<Result> {
  return using(await openFleet(settings, session), async (fleet) =>
    using(useCache ? await openCache(settings.state, session) : undefined, (cache) =>
      using(
        createPool(session, settings, { helpers: fleet, downloads: cache && downloadsFor(settings) }),
        async (pool) => {
          const reader = new Reader(pool, cache, session.progress);
          return using(await openContent(settings, reader), (content) => use(reader, content));
        },
      ),
    ),
  );
}

/** Scans all that a config names, and hands it to `use`, which may read files for as long as it lasts. */
export async function withSurvey<Result>(
  asWritten: Settings,
  session: Session,
  { useCache, isLenient, moreRecords }: SurveyOptions,
  use: (survey: Survey) => Promise<Result>,
): Promise<Result> {
  const allOptional = asWritten.sources.map((source) => ({ ...source, optional: true }));
  const settings = isLenient ? { ...asWritten, sources: allOptional } : asWritten;
  warnIfOnShare(settings.state, session.progress);
  const sources = (optional: boolean): string[] =>
    settings.sources.flatMap((source) => (source.optional === optional ? source.path : []));
  await volumesOf(session).open(sources(true));
  await volumesOf(session).open([...targetPaths(settings), ...sources(false)], session.progress);
  return withReaders(settings, session, useCache, async (reader, content) => {
    const survey = await takeSurvey(settings, session, reader, content, moreRecords);
    if (!asWritten.sources.some(({ optional }) => optional)) return use(survey);
    return (await import("./absent-sources.js")).notingOptionalSources(survey, use);
  });
}
