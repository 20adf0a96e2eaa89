import { randomBytes } from "node:crypto";
import type { CatalogRecord } from "../../model/catalog.js";
import { sum } from "../../model/collections.js";
import { describeError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import type { PlanRoot, RecordKeys } from "../../model/plan.js";
import { Progress } from "../../model/progress.js";
import type { Journal } from "../../store/journal.js";
import { numberOfFile, type RecordsFile, RecordsFolder } from "../../store/records/folder.js";
import { type RecordLine, RECORDS_FORMAT, RecordsReader } from "../../store/records/lines.js";
import type { Disk } from "../../volumes/disk.js";
import { NumberSet } from "../run-state.js";
import { idOfKey, takeRecords } from "./take.js";
import { type MarkedTarget, TargetRecords } from "./target.js";

/** About what a record takes in a file. */
const BYTES_PER_LINE = 300;
/** How much of earlier files even the smallest run may write again, to keep their number down. */
const BYTES_TO_MERGE = 1024 * 1024;

export interface RecordsOrder extends RecordKeys {
  config: string;
  profile?: string | undefined;
  roots: readonly Pick<PlanRoot, "path" | "target" | "mark">[];
  /** Leaves a target that has no records without them. */
  onlyIfBegun?: boolean;
  /** Sets aside the files that cannot be read, and goes on with what the catalog has. */
  acceptsLosses?: boolean;
}

export function markedTargets(roots: RecordsOrder["roots"]): MarkedTarget[] {
  return roots.flatMap(({ path, target, mark }) => (target && mark !== undefined ? { path, mark } : []));
}

/** The newest files, as far as they are not much larger than what is written with them. So few files are ever left. */
function filesToMerge(files: readonly RecordsFile[], lines: number): RecordsFile[] {
  const most = Math.max(BYTES_TO_MERGE, 4 * lines * BYTES_PER_LINE);
  const merged: RecordsFile[] = [];
  let bytes = lines * BYTES_PER_LINE;
  for (const file of files.toReversed()) {
    if (file.size > 3 * bytes || bytes + file.size > most) break;
    merged.push(file);
    bytes += file.size;
  }
  return merged;
}

/** Writes what one target's records lack. */
class RecordsWriter {
  readonly #journal: Journal;
  readonly #records: TargetRecords;
  readonly #order: RecordsOrder;

  constructor(journal: Journal, records: TargetRecords, order: RecordsOrder) {
    this.#journal = journal;
    this.#records = records;
    this.#order = order;
  }

  async write(disk: Disk, number: number): Promise<void> {
    const [journal, records, order] = [this.#journal, this.#records, this.#order];
    const { folder, known, roots, listed, damage, losses, former } = records;
    const givesUp = order.acceptsLosses === true && losses.length > 0;
    const mends = damage.length > 0 && (givesUp || losses.length === 0);
    const mayLackAny = known.isIncomplete === true || known.untrackedBatches !== journal.untrackedBatches;
    const hasLeftovers = listed.length > records.files.length;
    if (!mends && !mayLackAny && !hasLeftovers && !journal.ledger.hasUnwritten(roots)) return;

    const isWhole = mends || mayLackAny || listed.length === 0;
    const isEmpty = await this.#hasNoRecords();
    if (isEmpty && losses.length === 0 && (!known.hasOtherWriters || listed.length === 0)) {
      await folder.remove(listed.map(({ name }) => name));
      this.#finish([], undefined);
      return;
    }
    if (order.onlyIfBegun && listed.length === 0 && known.files.length === 0) return folder.remove([]);

    const keepsAll = losses.length > 0 && !givesUp;
    const merged = keepsAll
      ? []
      : isWhole
        ? records.files
        : filesToMerge(
            records.files,
            sum(journal.ledger.unwritten(roots), () => 1),
          );
    const kept = records.files.filter((file) => !merged.includes(file));
    const replaces = listed.filter((file) => !kept.includes(file)).map(({ name }) => name);
    const after = [...new Set([...kept, ...(keepsAll ? damage : [])].map(({ name }) => name))];
    const series = (mends ? undefined : known.series) ?? randomBytes(4).toString("hex");
    const { config, profile } = order;
    const header = { format: RECORDS_FORMAT, config, profile, written: Date.now(), series, after, replaces } as const;
    const damaged = damage.length;
    let name: string;
    try {
      name = await folder.add(number, header, (add) => this.#fill(add, merged, isWhole));
    } catch (error) {
      // A file that was to be merged is damaged, so all is written anew.
      if (damage.length > damaged) return this.write(disk, number);
      throw error;
    }
    for (const loss of givesUp ? losses : []) folder.setAside(loss.name);
    await folder.removeFiles(replaces);
    // Other computers may count on the records of an earlier `id`, but on none that had no `id`.
    if (former?.name.startsWith("no-id-"))
      await new RecordsFolder(disk, records.target.path, former.name).remove(former.files.map((file) => file.name));
    const stillKnown = known.files.filter((file) => after.includes(file.name));
    this.#finish([...stillKnown, folder.stat(name) ?? { name, size: -1, mtime: 0 }], series, keepsAll);
  }

  /** The record that has this key, if it is in this target. */
  #recordOf(key: string, id: number | undefined): CatalogRecord | undefined {
    const record = id === undefined ? undefined : this.#journal.record(id);
    if (id === undefined || !record || !this.#records.roots.includes(record.root)) return undefined;
    return this.#journal.ledger.keyOf(id, record.arrived) === key ? record : undefined;
  }

  async #hasNoRecords(): Promise<boolean> {
    const [journal, { roots }] = [this.#journal, this.#records];
    for (const [id, arrived] of journal.ledger.unwritten(roots)) {
      if (this.#recordOf(journal.ledger.keyOf(id, arrived), id)) return false;
      if (journal.holdsManyPages) await journal.releasePages();
    }
    return !(await journal.hasRecordIn(roots));
  }

  /** Gives the lines as a stream, as a run can have millions. Of the merged files, only the keys are used. */
  async #fill(add: (line: RecordLine) => void, merged: readonly RecordsFile[], isWhole: boolean): Promise<void> {
    const [journal, records] = [this.#journal, this.#records];
    const { ledger } = journal;
    const [written, removed] = [new NumberSet(), new Set<string>()];
    const addRecord = (id: number, record: CatalogRecord): void => {
      if (written.has(id) || !records.roots.includes(record.root)) return;
      written.set(id, true);
      // A line has no root. Taking the key out would be twice as slow.
      const rootless = { ...record, root: undefined };
      add({ key: ledger.keyOf(id, record.arrived), record: rootless });
    };
    if (isWhole) await journal.eachRecord(addRecord);
    for (const [id, arrived] of isWhole && records.listed.length === 0 ? [] : ledger.unwritten(records.roots)) {
      const key = ledger.keyOf(id, arrived);
      const record = this.#recordOf(key, id);
      if (record) addRecord(id, record);
      else add({ key });
      if (journal.holdsManyPages) await journal.releasePages();
    }
    for (const { name } of merged) {
      const reader = new RecordsReader();
      for (const { key, record } of records.folder.lines(name, reader)) {
        const id = ledger.otherIdOf(key) ?? Number.parseInt(key);
        if (record ? isWhole || written.has(id) : removed.has(key)) continue;
        const now = this.#recordOf(key, idOfKey(journal, key));
        if (now) addRecord(id, now);
        else if (!record) add({ key });
        if (!record) removed.add(key);
        if (journal.holdsManyPages) await journal.releasePages();
      }
      if (!reader.flaw || isWhole) continue;
      records.addDamage(name, reader.flaw);
      throw new Error(reader.flaw.why);
    }
  }

  #finish(files: RecordsFile[], series: string | undefined, hasLosses = false): void {
    const [journal, { known, target, roots }] = [this.#journal, this.#records];
    const { untrackedBatches } = journal;
    const now = { ...known, files, series, untrackedBatches, isIncomplete: undefined, hasLosses };
    journal.commitLedger(() => {
      journal.ledger.setKnown(target.mark, now);
      journal.ledger.clearUnwritten(roots);
    });
  }
}

/**
 * Brings the records in the targets up to date with the catalog. A failure is only a warning, as the journal goes on
 * knowing what they lack. Gives the number of targets whose records it has left behind.
 */
export async function writeRecords(
  journal: Journal,
  disk: Disk,
  order: RecordsOrder,
  progress: Progress,
): Promise<number> {
  if (order.records === false) return 0;
  const targets = TargetRecords.of(disk, journal, markedTargets(order.roots), order.id);
  // Ctrl-C must not stop this, as the disk may go to another computer next.
  await takeRecords(journal, targets, new Progress({}));
  const names = targets.flatMap(({ listed, known }) => [...listed, ...known.files].map(({ name }) => name));
  const number = Math.max(0, ...names.map(numberOfFile)) + 1;
  const failed: TargetRecords[] = [];
  for (const records of targets) {
    if (records.damage.some(({ isLater }) => isLater)) continue;
    try {
      if (records.failure !== undefined) throw new Error(records.failure);
      await new RecordsWriter(journal, records, order).write(disk, number);
    } catch (error) {
      if (records.failure === undefined) await records.folder.dropStaged().catch(() => undefined);
      failed.push(records);
      progress.warn(
        `Cannot write the records in ${printable(records.folder.path)}: ${describeError(error)}.`,
        "Your files are not affected, and the next apply tries again. `records: false` in the config does without them.",
        records.folder.path,
      );
    }
  }
  return failed.length;
}
