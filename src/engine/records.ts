import type { Settings } from "../config/settings.js";
import { isBehind, takeRecords } from "../executor/records/take.js";
import { TargetRecords } from "../executor/records/target.js";
import { markedTargets, type RecordsOrder, writeRecords } from "../executor/records/write.js";
import { printable } from "../model/paths.js";
import type { PlanHeader } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { Journal } from "../store/journal.js";
import type { Disk } from "../volumes/disk.js";
import { localDisk } from "../volumes/local/disk.js";
import { acquireLock, findHolder } from "../volumes/local/locks.js";
import { readMark } from "../volumes/marks.js";
import { RoutedDisk } from "../volumes/routed-disk.js";
import { type Session, volumesOf } from "./session.js";

/** The name under which a command that only reads holds the state, while it takes in records. */
const READING = "plan";
const LONGEST_WAIT_SECONDS = 600;

/** One disk for all open volumes, for work that needs no threads. */
export function diskOf(session: Session): Disk {
  const remotes = [...volumesOf(session).drivers].map(([kind, driver]) => [kind, driver.createDisk()] as const);
  return new RoutedDisk(session.disk ?? localDisk, new Map(remotes));
}

function warnOfDamage(records: TargetRecords, progress: Progress): void {
  const { folder, failure, damage } = records;
  if (failure !== undefined)
    progress.warnOfUnchecked(
      `Cannot read the records in ${printable(folder.path)}: ${failure}.`,
      "Check the disk and the permissions.",
      folder.path,
    );
  for (const { path, why, isKnown, isLater } of damage) {
    const message = `The records ${printable(path)} cannot be used: ${why}.`;
    const held = "No file in that target moves or goes until then.";
    const mend =
      "Restore that file, run `refinery verify` and `refinery apply` on the computer that wrote it, " +
      "or run `refinery adopt` to go on without it.";
    if (isLater) progress.warnOfUnchecked(message, `Upgrade Refinery. ${held}`, path);
    else if (isKnown) progress.warn(message, "Nothing is lost: the next apply writes them anew from the state.", path);
    else progress.warnOfUnchecked(message, `${mend} ${held}`, path);
  }
}

export interface CatchUp {
  targets: RecordsOrder["roots"];
  /** The caller holds the lock of the state. */
  isLocked: boolean;
  /** Also checks the files of records that look unchanged. */
  readsAll: boolean;
}

/**
 * Gives the journal with all that the targets' records know, and names their damage. It makes a journal if there is
 * none and they know anything. It may close `opened`, and does if it fails. It writes to no target.
 */
export async function catchUp(
  opened: Journal | undefined,
  { id, state, file }: Settings,
  session: Session,
  { targets: roots, isLocked, readsAll }: CatchUp,
): Promise<Journal | undefined> {
  const [{ progress }, disk, targets] = [session, diskOf(session), markedTargets(roots)];
  let [journal, release] = [opened, (): void => undefined];
  try {
    let found = TargetRecords.of(disk, journal, targets, id);
    // A run that is under way has caught up itself, and what looks new is its own.
    const isBusy = (): boolean => !isLocked && (findHolder([state])?.command ?? READING) !== READING;
    if (found.some((each) => isBehind(journal, each, readsAll)) && !(journal && isBusy())) {
      if (!isLocked) {
        await journal?.close();
        journal = undefined;
        const timeoutSeconds = LONGEST_WAIT_SECONDS;
        release = await acquireLock({ paths: [state], command: READING, config: file, timeoutSeconds }, progress);
      }
      journal ??= await Journal.open(state);
      found = TargetRecords.of(disk, journal, targets, id);
      await takeRecords(journal, found, progress, readsAll);
    }
    for (const each of found) {
      warnOfDamage(each, progress);
      if (each.losses.length > 0 || each.failure !== undefined) journal?.targetsInDoubt.add(each.target.path);
    }
    return journal;
  } catch (error) {
    await journal?.close();
    throw error;
  } finally {
    release();
  }
}

/** The roots that have their marks now. A plan can be older than the mark, or than the disk's being unplugged. */
function withPresentMarks({ roots }: PlanHeader, session: Session): RecordsOrder["roots"] {
  return roots.flatMap((root) => {
    const mark = root.target && readMark(volumesOf(session).at(root.path));
    return mark === (root.mark ?? mark) ? { ...root, mark } : [];
  });
}

/** Takes in what other computers have done since a plan was made. */
export async function takeRecordsOf(header: PlanHeader, journal: Journal, session: Session): Promise<void> {
  if (header.records === false) return;
  const targets = markedTargets(withPresentMarks(header, session));
  await takeRecords(journal, TargetRecords.of(diskOf(session), journal, targets, header.id), session.progress);
}

/** Writes what the records of a plan's targets lack. The caller holds their lock. */
export async function writeRecordsOf(
  header: PlanHeader,
  journal: Journal,
  session: Session,
  acceptsLosses = false,
): Promise<void> {
  const order = { ...header, roots: withPresentMarks(header, session), acceptsLosses };
  await writeRecords(journal, diskOf(session), order, session.progress);
}
