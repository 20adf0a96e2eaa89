import { isDeepStrictEqual } from "node:util";
import type { CatalogRecord } from "../../model/catalog.js";
import { groupBy, obtain } from "../../model/collections.js";
import type { Progress } from "../../model/progress.js";
import type { Journal } from "../../store/journal.js";
import { numberOfFile } from "../../store/records/folder.js";
import { type Standing, versionOf } from "../../store/records/ledger.js";
import { type RecordLine, type RecordsHeader, RecordsReader } from "../../store/records/lines.js";
import type { TargetRecords } from "./target.js";

const RECORDS_PER_COMMIT = 20_000;
/** Reading the catalog goes through all numbers up to the highest, so a record may not bring just any. */
const HIGHEST_KEPT_ID = 1e8;

export function standingOf(record: CatalogRecord | undefined): Standing | undefined {
  return (
    record && { root: record.root, path: record.path, origins: record.origins, ...(record.gone && { gone: true }) }
  );
}

/** The number that a record has in this catalog, if it has one. */
export function idOfKey(journal: Journal, key: string): number | undefined {
  const [{ ledger }, id] = [journal, Number.parseInt(key)];
  const own = Number.isSafeInteger(id) ? journal.record(id) : undefined;
  return own && ledger.keyOf(id, own.arrived) === key ? id : ledger.otherIdOf(key);
}

/** A record that this computer has changed, and has not yet written to its target. */
interface OwnChange {
  id: number;
  /** The states that it has had here. A line with one of them is no news. */
  versions: Set<number>;
  last?: RecordLine;
}

/** Puts lines of records into the catalog. */
class Intake {
  readonly #journal: Journal;
  readonly #lastRun: number;
  /** Lower numbers may stand in this journal's runs, also where their records are gone. */
  readonly #firstFreeId: number;
  readonly #ownChanges = new Map<TargetRecords, Map<string, OwnChange>>();
  readonly #records = new Map<number, CatalogRecord | undefined>();
  readonly #otherKeys = new Map<number, string>();
  readonly #changed = new Map<number, Standing | undefined>();

  constructor(journal: Journal) {
    this.#journal = journal;
    this.#lastRun = journal.runs().at(-1)?.id ?? 0;
    this.#firstFreeId = this.#lastRun === 0 ? 1 : journal.nextRecordId;
  }

  get isFull(): boolean {
    return this.#records.size >= RECORDS_PER_COMMIT;
  }

  take(from: TargetRecords, line: RecordLine): void {
    const own = obtain(this.#ownChanges, from, () => this.#ownChangesIn(from)).get(line.key);
    if (own) own.last = line;
    else this.#put(from, line, idOfKey(this.#journal, line.key));
  }

  /** Where both computers have changed a record, the other had the disk last, and so knows best. */
  settleOwnChanges(): void {
    for (const [from, changes] of this.#ownChanges)
      for (const { id, versions, last } of changes.values())
        if (last && !versions.has(versionOf(last.record))) this.#put(from, last, id);
  }

  async commit(): Promise<void> {
    if (this.#records.size === 0) return;
    const { ledger } = this.#journal;
    await this.#journal.takeRecords(this.#records, () => {
      for (const [id, key] of this.#otherKeys) ledger.setOtherKey(id, key);
      for (const [id, was] of this.#changed) ledger.addChangedElsewhere(this.#lastRun, id, was);
    });
    for (const map of [this.#records, this.#otherKeys, this.#changed]) map.clear();
  }

  #ownChangesIn({ roots }: TargetRecords): Map<string, OwnChange> {
    const { ledger } = this.#journal;
    const changes = new Map<string, OwnChange>();
    for (const [id, arrived, was] of ledger.unwritten(roots))
      obtain(changes, ledger.keyOf(id, arrived), () => ({ id, versions: new Set<number>() })).versions.add(was);
    return changes;
  }

  #put(from: TargetRecords, { key, record }: RecordLine, knownId: number | undefined): void {
    const was = knownId === undefined ? undefined : (this.#records.get(knownId) ?? this.#journal.record(knownId));
    const isHere = was !== undefined && from.roots.includes(was.root);
    if (record ? isHere && versionOf(was) === versionOf(record) : !isHere) return;
    const id = knownId ?? this.#newId(key, record?.arrived ?? 0);
    const now = record && Object.assign(record, { root: isHere ? was.root : from.target.mark });
    this.#records.set(id, now);
    from.known.hasOtherWriters = true;
    if (this.#lastRun > 0 && !isDeepStrictEqual(standingOf(was), standingOf(now)))
      this.#changed.set(id, standingOf(was));
  }

  /** A record keeps its number if it can, so that the catalog has the same order on each computer. */
  #newId(key: string, arrived: number): number {
    const [journal, wanted] = [this.#journal, Number.parseInt(key)];
    const isUsable = wanted >= this.#firstFreeId && wanted <= HIGHEST_KEPT_ID;
    if (
      isUsable &&
      journal.ledger.keyOf(wanted, arrived) === key &&
      !this.#records.has(wanted) &&
      !journal.record(wanted)
    )
      return journal.newRecordId(wanted);
    const id = journal.newRecordId();
    this.#otherKeys.set(id, key);
    return id;
  }
}

/** Reads the files that are new, and all after them once more, as a later line outranks an earlier one. */
async function takeNewFiles(journal: Journal, targets: readonly TargetRecords[], progress: Progress): Promise<void> {
  const files = targets.flatMap((from) => from.files.map(({ name }) => ({ from, name, number: numberOfFile(name) })));
  const first = Math.min(...files.filter(({ from, name }) => !from.isKnown(name)).map(({ number }) => number));
  const due = files.filter(({ number }) => number >= first).sort((a, b) => a.number - b.number);
  if (due.length === 0) return;
  progress.begin("Reading the records");
  const intake = new Intake(journal);
  for (const ofOneRun of groupBy(due, ({ number }) => number).values()) {
    // A file that moves between targets is taken out of one after it has come to the other, and so keeps its number.
    const removals: [TargetRecords, RecordLine][] = [];
    for (const { from, name } of ofOneRun) {
      const reader = new RecordsReader();
      for (const line of from.folder.lines(name, reader)) {
        if (line.record) intake.take(from, line);
        else removals.push([from, line]);
        if (!intake.isFull) continue;
        await intake.commit();
        await progress.breathe();
      }
      if (reader.flaw) from.addDamage(name, reader.flaw);
      await intake.commit();
    }
    for (const [from, line] of removals) intake.take(from, line);
    await intake.commit();
  }
  intake.settleOwnChanges();
  await intake.commit();
}

/**
 * The undo of a library's only run leaves no records that could say so. A computer that has only read them learns it from
 * their being gone with all their files.
 */
async function forgetIfUndone(journal: Journal, from: TargetRecords): Promise<void> {
  if (from.listed.length > 0 || from.known.files.length === 0 || journal.runs().length > 0) return;
  const paths = new Map<number, string>();
  await journal.eachRecord((id, { root, path }) => from.roots.includes(root) && paths.set(id, path));
  for (const path of paths.values()) if (from.holds(path)) return;
  from.known = { name: from.known.name, files: [], untrackedBatches: 0 };
  const none = new Map(Array.from(paths.keys(), (id) => [id, undefined]));
  await journal.takeRecords(none, () => journal.ledger.setKnown(from.target.mark, from.known));
}

function noteAsKnown(journal: Journal, from: TargetRecords, newest: RecordsHeader | undefined): void {
  const { known, damage, target } = from;
  const sound = from.files.filter(({ name }) => !damage.some((each) => each.name === name));
  // With a size that no file has, a damaged one is looked at again each time, until it has been replaced.
  const damaged = damage.filter(({ isKnown }) => isKnown).map(({ name }) => ({ name, size: -1, mtime: 0 }));
  const series = newest?.series ?? known.series;
  const isIncomplete = known.isIncomplete ?? (known.series !== undefined && series !== known.series ? true : undefined);
  from.known = { ...known, series, isIncomplete, hasLosses: from.losses.length > 0, files: [...sound, ...damaged] };
  // Of a target whose records are all unreadable, nothing is known yet.
  const isNewMark = (sound.length > 0 || known.hasOtherWriters === true) && !journal.knowsMark(target.mark);
  journal.commitLedger(() => journal.ledger.setKnown(target.mark, from.known), isNewMark ? target : undefined);
}

/** Whether `takeRecords` has anything to look at. A file that is missing or damaged keeps it so. */
export function isBehind(journal: Journal | undefined, from: TargetRecords, readsAll: boolean): boolean {
  if (from.failure !== undefined) return false;
  const hasFiles = from.listed.length > 0;
  return (
    !from.isAsKnown ||
    (hasFiles && (readsAll || from.known.hasLosses === true || !journal?.knowsMark(from.target.mark)))
  );
}

/**
 * Brings the catalog up to date with what the targets' records say, and finds their damage. It changes only the state,
 * whose lock the caller holds. With `readsAll`, it also reads the files that it knows and that look unchanged.
 */
export async function takeRecords(
  journal: Journal,
  targets: readonly TargetRecords[],
  progress: Progress,
  readsAll = false,
): Promise<void> {
  for (const each of targets) if (each.failure === undefined) await forgetIfUndone(journal, each);
  const behind = targets.filter((each) => isBehind(journal, each, readsAll));
  const headers = behind.map((each) => each.check(readsAll));
  await takeNewFiles(journal, targets, progress);
  for (const [index, each] of behind.entries()) noteAsKnown(journal, each, headers[index]);
}
