import type { Settings } from "../config/settings.js";
import type { ContentReader } from "../content/reader.js";
import type { Scanned } from "../decide/decide.js";
import { FactBook } from "../facts/book.js";
import { createClock } from "../facts/clock.js";
import type { TextFacts } from "../facts/families/text.js";
import { Reader } from "../facts/reader.js";
import { isContentFact } from "../facts/table.js";
import { nameOf, parentOf } from "../model/paths.js";
import { targetPaths } from "../scan/roots.js";
import { Journal } from "../store/journal.js";
import { type DownloadsSetup, prepareDownloads } from "../volumes/kept-downloads.js";
import { traitsAt } from "../volumes/kinds.js";
import { statOf } from "../volumes/local/stat.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { completeSurvey } from "./complete-survey.js";
import { openFleet } from "./fleet.js";
import { IdleFiles } from "./idle/idle-files.js";
import { LIMITS } from "./idle/limits.js";
import { type LeavingOut, SinceLastPlan } from "./idle/since-last-plan.js";
import { ScanOutdated } from "./scan-outdated.js";
import { type ScanOptions, scanRoots } from "./scan-roots.js";
import { createPool, openCache, type Session, using, volumesOf } from "./session.js";
import { warnIfOnShare } from "./state-on-share.js";

/** What a config's sources and targets hold, before any rule is tried. */
export interface Survey extends Scanned {
  readonly lastRun: number;
  /** Up to when applies have seen what was added to the targets, in microseconds. `undefined` before the first. */
  readonly lastLook: number | undefined;
  /** The targets whose records could not all be read. */
  readonly inDoubt: readonly string[];
  /** It is there if idle files may have been left out. Such a survey is only for `planWithoutIdle`. */
  readonly idle?: IdleFiles;
}

interface SurveyOptions extends Pick<ScanOptions, "moreRecords"> {
  useCache: boolean;
  /** A source that is away is no error. */
  isLenient?: boolean;
  /** Leaves out the files that the last plan found idle. */
  leavesOutIdle?: LeavingOut | undefined;
}

/** About as much. So the size of the journal tells whether a scan needs threads, before it is opened. */
const JOURNAL_BYTES_PER_FILE = 500;

async function openContent(settings: Settings, reader: Reader): Promise<ContentReader | undefined> {
  if (![...settings.usedFacts].some(isContentFact)) return undefined;
  return (await import("../content/reader.js")).ContentReader.open(settings, reader);
}

async function takeSurvey(
  settings: Settings,
  session: Session,
  reader: Reader,
  content: TextFacts | undefined,
  { moreRecords, leavesOutIdle }: SurveyOptions,
): Promise<Survey> {
  const placedFiles = (statOf(Journal.fileIn(settings.state))?.size ?? 0) / JOURNAL_BYTES_PER_FILE;
  reader.ffmpegTimeout = settings.ffmpegTimeout;
  if (settings.usedFacts.has("broken") || settings.duplicates.similar !== "off")
    await (await import("./ffmpeg-check.js")).checkForFfmpeg(settings, reader.progress);
  const book = new FactBook(reader, createClock(Date.now(), settings.timezone), settings, content);
  const isWorthIt = leavesOutIdle && placedFiles >= LIMITS.leastPlaced;
  const since = isWorthIt ? SinceLastPlan.of(settings, book, leavesOutIdle) : undefined;
  if (!since?.mayLeaveUnlisted) reader.pool.expect(placedFiles * COST_OF_OPENING);
  const scanned = await scanRoots(settings, session, book, { moreRecords, since });
  return since ? new IdleFiles(scanned, since).survey() : completeSurvey(scanned.scan, scanned.catalog ?? []);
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
  options: SurveyOptions,
  use: (survey: Survey) => Promise<Result>,
): Promise<Result> {
  const allOptional = asWritten.sources.map((source) => ({ ...source, optional: true }));
  const hasOptional = asWritten.sources.some(({ optional }) => optional);
  const settings = options.isLenient ? { ...asWritten, sources: allOptional } : asWritten;
  warnIfOnShare(settings.state, session.progress);
  const sources = (optional: boolean): string[] =>
    settings.sources.flatMap((source) => (source.optional === optional ? source.path : []));
  await volumesOf(session).open(sources(true));
  await volumesOf(session).open([...targetPaths(settings), ...sources(false)], session.progress);
  const surveyWith = (leavesOutIdle: SurveyOptions["leavesOutIdle"]): Promise<Result> =>
    withReaders(settings, session, options.useCache, async (reader, content) => {
      const survey = await takeSurvey(settings, session, reader, content, { ...options, leavesOutIdle });
      if (!hasOptional) return use(survey);
      return (await import("./absent-sources.js")).notingOptionalSources(survey, use);
    });
  try {
    // What an optional source holds is noted with each scan, which takes all its files and records.
    return await surveyWith(hasOptional ? undefined : options.leavesOutIdle);
  } catch (error) {
    if (!(error instanceof ScanOutdated)) throw error;
    session.progress.startAgain();
    return surveyWith(undefined);
  }
}
