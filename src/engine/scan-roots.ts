import { setImmediate } from "node:timers/promises";
import type { Settings } from "../config/settings.js";
import { isWorthRemembering } from "../decide/remembered.js";
import type { FactBook } from "../facts/book.js";
import { countOf, inOrderOfRoots, inOrderOfScan, itemsOf, type Listed, type Placed } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf, type Root, type ScannedFolder } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, joinPath, nativePath, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { isSystemFolder } from "../scan/known-names.js";
import { liftDisprovedLimits, resolveRoots, unknownTargets } from "../scan/roots.js";
import { noteStructures, Structures } from "../scan/structures.js";
import { type UnitFinder, unitFinder } from "../scan/unit-markers.js";
import { measureUnits } from "../scan/units.js";
import { Walk, type WalkOptions } from "../scan/walk.js";
import { scanArchives } from "../sources/archives.js";
import type { Journal } from "../store/journal.js";
import { isPlanFile } from "../store/plan-file.js";
import { listOutputs, rememberOutputs } from "../store/state-folder.js";
import { existsSync } from "../volumes/local/fs.js";
import { rootPath } from "../volumes/local/spelling.js";
import { findWriters } from "../volumes/local/writers.js";
import { CatalogReader } from "./catalog-reader.js";
import type { Scan } from "./complete-survey.js";
import type { SinceLastPlan } from "./idle/since-last-plan.js";
import { ScanOutdated } from "./scan-outdated.js";
import { openJournal, type Session, using, volumesOf } from "./session.js";

export interface ScanOptions {
  /** For `adopt`: gives records that are to count as if the catalog had them. */
  moreRecords?: ((roots: readonly Root[], catalog: readonly Placed[]) => Placed[]) | undefined;
  /** With it, the records of idle files are read only if they are needed. */
  since?: SinceLastPlan | undefined;
}

export interface ScannedRoots {
  scan: Scan;
  records: CatalogReader;
  /** `undefined` if only the records that are not idle were read. */
  catalog: Placed[] | undefined;
  /** Gives the scan with those folders too that `since` has left unlisted, and now wants. */
  listMore: (scan: Scan) => Promise<Scan>;
}

/** From here on, the memory of the threads is worth more than the time that they take to start again. */
const FILES_OF_A_LARGE_SCAN = 500_000;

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

function whatRunsSay(
  journal: Journal | undefined,
  runs: readonly Run[],
): Pick<Scan, "lastRun" | "lastLook" | "inDoubt"> {
  const last = runs.at(-1);
  const lastLook = last
    ? Math.max((last.finished ?? last.started) * 1000, journal?.addedUpTo ?? 0)
    : journal?.addedUpTo;
  return { lastRun: last?.id ?? 0, lastLook, inDoubt: [...(journal?.targetsInDoubt ?? [])] };
}

/** Starts to read the records that the scan needs. `first` gives no catalog if only those that are not idle were read. */
function readRecords(
  journal: Journal | undefined,
  roots: readonly Root[],
  { records, units, moreRecords, since }: ScanOptions & { records: CatalogReader; units: UnitFinder },
): { first: Promise<Placed[] | undefined>; all: () => Promise<Placed[]> } {
  const readAll = async (): Promise<Placed[]> => {
    const own = await records.all(journal);
    const catalog = moreRecords?.(roots, own).concat(own) ?? own;
    units.learn(catalog, true);
    return catalog;
  };
  const readFirst = async (): Promise<Placed[] | undefined> => {
    const changed = await since?.read(journal, records);
    if (!changed) return readAll();
    units.learn(changed, false);
    return undefined;
  };
  // The threads get their first folders before.
  const first = setImmediate().then(readFirst);
  return { first, all: async () => (await first) ?? readAll() };
}

/** Gives the units and the symlinks, and skips plan files. */
function sortOut(listed: Pick<Listed, "folders">, table: ItemTable): { units: Item[]; links: Item[] } {
  const [units, links]: [Item[], Item[]] = [[], []];
  for (const item of itemsOf(listed)) {
    const { type, name } = item;
    if (type === "symlink") links.push(item);
    if (type === "folder" && !item.skippedAtScan) units.push(item);
    else if (
      name.endsWith(".plan") &&
      !item.folder.archive &&
      item.skippedAtScan !== "placeholder" &&
      isPlanFile(pathOf(item))
    )
      table.amend(item, { status: "own" });
  }
  return { units, links };
}

/** Lists all that a config names, and reads the catalog meanwhile. */
export async function scanRoots(
  settings: Settings,
  session: Session,
  book: FactBook,
  options: ScanOptions,
): Promise<ScannedRoots> {
  const [{ reader }, { usedFacts }] = [book, settings];
  const { progress, table } = reader;
  const structures = usedFacts.has("structure") ? new Structures() : undefined;
  const units = unitFinder(settings, book, structures);
  const writers = findWriters();
  const { since } = options;
  const withChecksums = since !== undefined || (reader.cache !== undefined && isWorthRemembering(settings));
  let isJournalOpen = true;

  const { walk, first, records, catalog, ...known } = await using(
    await openJournal(settings, session),
    async (journal) => {
      const found = resolveRoots(settings, journal?.marks ?? {}, progress, volumesOf(session));
      const { roots } = found;
      warnOfCheckouts(roots, progress);
      for (const root of options.moreRecords ? [] : unknownTargets(roots, journal?.marks ?? {}))
        warnOfUnknown(root, settings, progress);
      const [runs, records] = [journal?.runs() ?? [], new CatalogReader(roots, withChecksums)];
      const holders = roots.filter((root) => mayHoldPlacedFiles(root, runs));
      const how: WalkOptions = {
        ownPaths: ownPaths(settings, session),
        isUnit: units.isUnit,
        keepsTimes: usedFacts.has("created") || usedFacts.has("accessed"),
        keepsArrival: usedFacts.has("arrived") || (session.holdsBack !== undefined && settings.watchDelay > 0),
        writers,
        waits: (path) => since?.unlistedFolders?.has(path) === true,
        // The catalog is read while the threads list the sources that it cannot speak of.
        async prepare(next) {
          if (since?.mayLeaveUnlisted || next.some(({ path }) => innermostRoot(holders, path))) await reading.first;
        },
        makeSure: () => (isJournalOpen ? reading.all() : Promise.reject(new ScanOutdated())),
      };
      const walk = new Walk(roots, how, reader);
      const reading = readRecords(journal, roots, { ...options, records, units });
      progress.begin("Scanning");
      const walkRoots = async (): Promise<ScannedFolder[]> => {
        await structures?.inspect(roots, how.ownPaths, reader);
        return walk.next();
      };
      const walking = walkRoots();
      await Promise.allSettled([reading.first, walking]);
      return {
        found,
        holders,
        records,
        catalog: await reading.first,
        walk,
        first: await walking,
        ...whatRunsSay(journal, runs),
      };
    },
  );
  isJournalOpen = false;
  if (table.length > FILES_OF_A_LARGE_SCAN) await reader.pool.rest();
  const { roots } = known.found;
  const dropsAny = settings.rules.some(({ action }) => action === "trash" || action === "ignore");

  const addTo = async (scan: Scan, added: ScannedFolder[], inArchives: ScannedFolder[] = []): Promise<Scan> => {
    liftDisprovedLimits(added);
    if (structures) noteStructures(added, structures, table);
    const { units: whole, links } = sortOut({ folders: [...added, ...inArchives] }, table);
    const nested = await measureUnits(whole, reader, dropsAny ? units.isNestedUnit : undefined, writers);
    const folders = scan.listed.folders
      .filter(({ unlisted }) => unlisted === undefined)
      .concat(added, since?.unlistedFolders?.below(walk.waiting) ?? [])
      .sort(inOrderOfRoots(roots));
    const foldersByPath = new Map(folders.map((each) => [each.folder.path, each]));
    return {
      ...scan,
      listed: { folders: [...folders, ...inArchives], foldersByPath },
      links: scan.links.length === 0 ? links : scan.links.concat(links).sort(inOrderOfScan({ roots })),
      nested: new Map([...scan.nested, ...nested]),
    };
  };
  const listMore = async (scan: Scan): Promise<Scan> => {
    const [before, added] = [countOf(scan.listed), await walk.next()];
    // A folder that had waited has turned out to be a unit, or unreadable.
    if (countOf(scan.listed) !== before) throw new ScanOutdated();
    return addTo(scan, added);
  };
  const nothing = { listed: { folders: [], foldersByPath: new Map() }, links: [], nested: new Map() };
  const empty: Scan = { settings, book, holdsBack: session.holdsBack, ...known, ...nothing };
  const scan = await addTo(empty, first, await scanArchives(roots, first, reader, isSystemFolder));
  return { scan, records, catalog, listMore };
}
