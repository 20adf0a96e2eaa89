import type { Settings } from "../config/settings.js";
import { writeRecords } from "../executor/records/write.js";
import { Reader } from "../facts/reader.js";
import { flatten } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { compareText, isWithin, joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { recordKeys } from "../model/plan.js";
import { Progress } from "../model/progress.js";
import { OWN_PREFIX, RECORDS_FOLDER } from "../model/reserved-names.js";
import { resolvePath } from "../model/system-paths.js";
import { listEverything } from "../scan/everything.js";
import { findMoved } from "../scan/moved.js";
import { lostMount, resolveRoots, unknownTargets } from "../scan/roots.js";
import type { Journal } from "../store/journal.js";
import { traitsAt } from "../volumes/kinds.js";
import { rootPath } from "../volumes/local/spelling.js";
import type { Volumes } from "../volumes/volumes.js";
import { amendCatalog } from "./amend-catalog.js";
import { diskOf } from "./records.js";
import { createPool, openJournal, type Session, using, volumesOf } from "./session.js";
import { CatalogReader } from "./catalog-reader.js";
import { Checker, IN_ITS_TAGS, type Learned, withLearned } from "./verify-checker.js";
import { claimOf, withLock } from "./writer.js";

export interface Finding {
  /**
   * `damaged` has other bytes, or is cut short, under the time that it was last seen with. `unchecked` has no checksum.
   * `unknown` is a whole target, of which this config has no records. `tagged` has the picture or sound that it had.
   */
  state: "damaged" | "unreadable" | "unchecked" | "unknown" | "accepted" | "tagged" | "edited" | "moved" | "deleted";
  path: string;
  /** Where it has been moved to, why it is unreadable, or that its damage is in its tags. */
  detail?: string;
}

export interface Verification {
  intact: number;
  findings: Finding[];
  /** How many other files lie in the targets, if any do. They have no record, so nothing is said of them. */
  unrecorded?: number;
}

/** What each finding means for the verdict. Only what the user is known to have done counts for nothing. */
export const WEIGHTS: Record<Finding["state"], "damage" | "doubt" | "by hand"> = {
  damaged: "damage",
  unreadable: "doubt",
  unchecked: "doubt",
  unknown: "doubt",
  accepted: "by hand",
  tagged: "by hand",
  edited: "by hand",
  moved: "by hand",
  deleted: "by hand",
};

const placedAt = ({ root, record }: Placed): string => joinPath(root.path, record.path);
const byPath = (a: Finding, b: Finding): number => compareText(a.path, b.path);

interface Records {
  roots: Root[];
  /** One record for each path. */
  placed: Map<string, Placed>;
  /** Sources that hold placed files and are away, and targets of which nothing is known. */
  doubts: Finding[];
}

async function readRecords(settings: Settings, journal: Journal | undefined, volumes: Volumes): Promise<Records> {
  const sources = settings.sources.map((source) => ({ ...source, optional: true }));
  const [marks, runs] = [journal?.marks ?? {}, journal?.runs() ?? []];
  const found = resolveRoots({ ...settings, sources }, marks, new Progress({}), volumes).roots;
  const roots = found.filter((root) => root.isTarget || lostMount(root, runs) === undefined);
  const isAway = (path: string): boolean =>
    settings.sources.some((source) => rootPath(source.path) === path) && !roots.some((root) => root.path === path);
  const holders = new Set<string>();
  await journal?.eachRecord((_, { root, gone }) => gone ?? holders.add(root));
  const catalog = (await new CatalogReader(roots).all(journal)).filter(({ record }) => !record.gone);
  return {
    roots,
    // A path that was placed again after the user deleted it has two records, and the later one counts.
    placed: new Map(catalog.map((placed) => [placedAt(placed), placed])),
    doubts: [
      ...[...holders]
        .filter(isAway)
        .map((path): Finding => ({ state: "unreadable", path, detail: "its disk is away" })),
      ...unknownTargets(roots, marks).map(({ path }): Finding => ({ state: "unknown", path })),
      ...[...(journal?.targetsInDoubt ?? [])].map((path): Finding => ({
        state: "unreadable",
        path: joinPath(path, RECORDS_FOLDER),
        detail: "records are lacking",
      })),
    ],
  };
}

async function withRecords<Result>(
  settings: Settings,
  session: Session,
  use: (records: Records, reader: Reader) => Promise<Result>,
): Promise<Result> {
  session.progress.begin("Reading the records");
  const records = await using(await openJournal(settings, session, false, "all"), (journal) =>
    readRecords(settings, journal, volumesOf(session)),
  );
  // A file that cannot be read counts through the verdict alone, so that the exit code never says otherwise.
  const progress = session.progress.withoutProblems();
  return using(createPool(session, settings), (pool) => use(records, new Reader(pool, undefined, progress)));
}

/** The files that have no record, in the targets and in the sources from which placed files are missing. */
async function listOthers(
  { roots, placed, doubts }: Records,
  missing: readonly Placed[],
  reader: Reader,
): Promise<Item[]> {
  const isKnown = (path: string, name: string): boolean =>
    name.startsWith(OWN_PREFIX) || placed.has(path) || roots.some((root) => root.path === path);
  const others: Item[][] = [];
  for (const root of roots) {
    const hasLost = missing.some((each) => each.root === root);
    if (!hasLost && (!root.isTarget || doubts.some(({ path }) => path === root.path))) continue;
    reader.progress.begin("Looking for other files");
    others.push((await listEverything(root, isKnown, reader)).items);
  }
  return flatten(others);
}

/** Keeps what reading has taught. The verdict holds without that, so a state that cannot be written is only a warning. */
async function keepLearned({ learned }: Checker, settings: Settings, session: Session): Promise<void> {
  try {
    await amendRecords(learned, settings, session);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    session.progress.warn(
      `The new checksums are not kept. ${error.message}`,
      "The next `refinery verify` tries again.",
    );
  }
}

/** The records in `targets` get the changes at once, and all others at the next apply. */
async function amendRecords(
  learned: readonly Learned[],
  settings: Settings,
  session: Session,
  targets: readonly Root[] = [],
): Promise<void> {
  if (learned.length === 0) return;
  const quiet = { ...session, progress: new Progress({}) };
  await withLock(claimOf(settings, "verify"), session, async () =>
    using(await openJournal(settings, quiet, true), async (journal) => {
      // A record that is out of date must not be written anew, as it would then outrank the one that could not be read.
      if (!journal || (journal.targetsInDoubt.size > 0 && targets.length === 0)) return;
      amendCatalog(journal, learned, withLearned);
      const roots = targets.map(({ path, mark }) => ({ path, mark, target: true as const }));
      const order = { ...recordKeys(settings), config: settings.file, profile: settings.profile, roots };
      if (roots.length > 0) await writeRecords(journal, diskOf(session), order, session.progress);
    }),
  );
}

/** Reads every placed file again, and compares it with the digests in its record. It uses no cache. */
export function verifyPlaced(settings: Settings, session: Session): Promise<Verification> {
  return withRecords(settings, session, async (records, reader) => {
    const checker = new Checker(reader);
    const missing = await checker.check([...records.placed.values()], placedAt);
    const others = await listOthers(records, missing, reader);
    const mayBe = ({ root }: Placed, { folder }: Item): boolean => folder.root.isTarget || folder.root === root;
    // An entry of a view is made again, so it is looked for last.
    const moved = await findMoved(
      missing.toSorted((a, b) => Number(a.record.role === "view") - Number(b.record.role === "view")),
      others,
      reader,
      mayBe,
    );
    const { intact } = checker;
    await checker.check([...moved.keys()], (placed) => pathOf(moved.get(placed) as Item));
    await keepLearned(checker, settings, session);

    const gone = missing.map((placed): Finding => {
      const item = moved.get(placed);
      return item
        ? { state: "moved", path: placedAt(placed), detail: pathOf(item) }
        : { state: "deleted", path: placedAt(placed) };
    });
    const found = new Set(moved.values());
    const strangers = others.filter((item) => item.folder.root.isTarget && !found.has(item));
    const unknown = records.placed.size > 0 ? [] : [...new Set(strangers.map(({ folder }) => folder.root.path))];
    // A duplicate's link to a keeper that was moved has lost nothing, as that has been checked in its new place.
    const oldPlaces = new Set<string | undefined>([...moved.keys()].map(placedAt));
    const findings = flatten([
      checker.findings.filter((finding) => !oldPlaces.has(checker.deadEnds.get(finding))),
      records.doubts,
      gone,
      unknown.map((path): Finding => ({ state: "unknown", path })),
    ]);
    const hasUnrecorded = strangers.length > 0 && unknown.length === 0;
    return { intact, findings: findings.sort(byPath), ...(hasUnrecorded && { unrecorded: strangers.length }) };
  });
}

/** Takes the present bytes of the placed files at or below these paths as right. */
export function acceptPlaced(settings: Settings, session: Session, given: readonly string[]): Promise<Verification> {
  return withRecords(settings, session, async ({ roots, placed }, reader) => {
    const named = new Set<string>();
    const chosen = given.flatMap((written) => {
      // The last name is followed only if it is not that of a placed link.
      const own = joinPath(rootPath(parentOf(resolvePath(written))), nameOf(resolvePath(written)));
      const path =
        [written, own].find((each) => placed.has(each)) ?? rootPath(traitsAt(written).isMounted ? own : written);
      const one = placed.get(path);
      const below = one ? [one] : [...placed].flatMap(([at, each]) => (isWithin(at, path) ? each : []));
      if (below.length === 0)
        throw new UserError(
          `This config has placed no file at ${printable(written)}.`,
          "Check the path. If you have moved the file there, run `refinery apply` first.",
        );
      named.add(path);
      return below;
    });
    // Damage to more than tags is accepted only by its file's name, so that a folder cannot hide it.
    const checker = new Checker(
      reader,
      ({ state, path, detail }) => state !== "damaged" || detail === IN_ITS_TAGS || named.has(path),
    );
    const missing = await checker.check([...new Set(chosen)], placedAt);
    await amendRecords(
      checker.learned,
      settings,
      session,
      roots.filter(({ isTarget }) => isTarget),
    );
    const absent = missing.map(placedAt).filter((path) => named.has(path));
    const findings = checker.findings.concat(
      absent.map((path) => ({ state: "unreadable", path, detail: "it is not there" })),
    );
    return { intact: checker.intact, findings: findings.sort(byPath) };
  });
}
