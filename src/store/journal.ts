import { join } from "node:path/posix";
import { setImmediate } from "node:timers/promises";
import { crc32, deflateSync, inflateSync } from "node:zlib";
import type { Database } from "lmdb";
import type { CatalogRecord } from "../model/catalog.js";
import { sum } from "../model/collections.js";
import { describeError, UserError } from "../model/errors.js";
import type { Run } from "../model/journal.js";
import { printable } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import type { Batch, JournalEntry } from "../operations/step.js";
import { existsSync } from "../volumes/local/fs.js";
import { mapBatch, type PathMap, pathMap } from "./moved-paths.js";
import { Ledger } from "./records/ledger.js";
import { prepareStateFolder } from "./state-folder.js";
import { DamagedStore, StoreFile } from "./store-file.js";
import { openTable } from "./tables.js";
import { checkedJson, decodeUnchecked, decodeValue, encodeValue } from "./values.js";

const JOURNAL_FORMAT = 1;
/** The key, among a run's batches, of the one that is under way. */
const OPEN = -1;
/** The key of a batch that was begun before its turn. It has only folders and temporary files, until it is written again as `OPEN`. */
const aheadKey = (number: number): number => OPEN - 1 - number;
const BATCHES_BETWEEN_REMAPS = 4;
/** Writing maps few pages, and after each remap V8 compiles lmdb's code anew. */
const UNREAD_BATCHES_BETWEEN_REMAPS = 12;
/** A batch takes megabytes, which zlib would hand over 16 KiB at a time. */
const ZLIB_CHUNK_BYTES = 256 * 1024;
const RECORDS_PER_READ = 2000;
const RECORDS_BETWEEN_REMAPS = 60 * RECORDS_PER_READ;
const READS_BETWEEN_REMAPS = 20_000;

interface Meta {
  format: number;
  nextRecord: number;
  /** Each path at which a target has been seen, with its mark. */
  marks: Record<string, string>;
  /** The commits whose changes the ledger has noted, and how many of them closed a batch. */
  trackedCommits?: number;
  trackedBatches?: number;
  /** When the last file came that a plan has named as added by hand, in microseconds since 1970. */
  addedUpTo?: number;
}

/** A batch's paths lie in the roots as they were when it was written. One without `rootPaths` goes by its run's first. */
type StoredBatch = Batch & { rootPaths?: string[] };
type StoredRun = Run & { firstPaths?: string[] };

/** A step that was begun, with the batch and the place in it from which its temporary names are made. */
interface BegunEntry {
  batch: number;
  index: number;
  entry: JournalEntry;
}

/** Records by their numbers. One that is `undefined` is deleted. */
type Records = ReadonlyMap<number, CatalogRecord | undefined>;

interface Tables {
  meta: Database<string>;
  runs: Database<string>;
  batches: Database<Buffer>;
  catalog: Database<string>;
}

function openTables({ environment }: StoreFile): Tables {
  return {
    meta: openTable(environment, "meta"),
    runs: openTable(environment, "runs"),
    batches: openTable<Buffer>(environment, "batches"),
    catalog: openTable(environment, "catalog"),
  };
}

function pathsOf({ roots }: Run): string[] {
  return roots.map(({ path }) => path);
}

function pack(run: Run, batch: Batch): Buffer {
  return deflateSync(JSON.stringify({ ...batch, rootPaths: pathsOf(run) } satisfies StoredBatch), { level: 1 });
}

/** A finished batch, which can be looked at without the cost of parsing it. */
export interface LazyBatch {
  number: number;
  /** Changes with its bytes, and takes no unpacking. */
  checksum(): number;
  json(): Buffer;
  parse(): Batch;
}

/** The runs of one config and its catalog of managed files. They share a file, so that one commit changes both. */
export class Journal {
  readonly state: string;
  readonly ledger = new Ledger(() => this.#tables.meta);
  /** The targets with records that could not be read when it was opened. The catalog may be wrong about their files. */
  readonly targetsInDoubt = new Set<string>();
  readonly #store: StoreFile;
  #tables: Tables;
  #meta: Meta;
  #commits = 0;
  #reads = 0;
  /** For each run whose roots have moved since it was saved: where they are. */
  readonly #places = new Map<number, readonly Pick<PlanRoot, "path" | "mount">[]>();
  /** For each run whose roots have ever moved: where they were when it began. */
  readonly #firstPaths = new Map<number, string[]>();

  private constructor(state: string, store: StoreFile) {
    this.state = state;
    this.#store = store;
    this.#tables = openTables(store);
    const stored = this.#tables.meta.get("meta");
    this.#meta =
      stored === undefined
        ? { format: JOURNAL_FORMAT, nextRecord: 1, marks: {} }
        : (decodeValue("meta", stored) as Meta);
  }

  static fileIn(state: string): string {
    return join(state, "journal.mdb");
  }

  static async openIfPresent(state: string): Promise<Journal | undefined> {
    return existsSync(Journal.fileIn(state)) ? Journal.open(state) : undefined;
  }

  static async open(state: string): Promise<Journal> {
    const file = Journal.fileIn(state);
    let journal: Journal;
    try {
      prepareStateFolder(state);
      journal = new Journal(state, await StoreFile.open("journal", file));
    } catch (cause) {
      if (cause instanceof DOMException) throw cause;
      if (!(cause instanceof DamagedStore)) {
        const message = `Cannot open the journal ${printable(file)}: ${describeError(cause)}.`;
        throw new UserError(message, "Make room or grant access there, or move it with `state:` in the config.", {
          cause,
        });
      }
      throw new UserError(
        `The journal ${printable(file)} is damaged: ${cause.message}.`,
        `Your files are untouched. Restore ${printable(state)} from a backup, or move it aside to start afresh: ` +
          "earlier runs can then not be undone, but nothing is copied twice.",
        { cause },
      );
    }
    if (journal.#meta.format > JOURNAL_FORMAT) {
      await journal.close();
      throw new UserError(
        `The journal ${printable(file)} has format ${journal.#meta.format}, from a later Refinery.`,
        "Upgrade Refinery.",
      );
    }
    return journal;
  }

  get marks(): Readonly<Record<string, string>> {
    return this.#meta.marks;
  }

  get addedUpTo(): number | undefined {
    return this.#meta.addedUpTo;
  }

  knowsMark(mark: string): boolean {
    return Object.values(this.#meta.marks).includes(mark);
  }

  /** The batches of a release that kept no records. When their number changes, the records must be written whole. */
  get untrackedBatches(): number {
    return sum(this.runs(), ({ batches }) => batches) - (this.#meta.trackedBatches ?? 0);
  }

  get nextRecordId(): number {
    return this.#meta.nextRecord;
  }

  /** Reads a run's paths as if its roots had always been at `places`, which are in the order of its roots. */
  relocate(run: Run, places: readonly Pick<PlanRoot, "path" | "mount">[]): void {
    if (places.every(({ path }, index) => path === run.roots[index]?.path)) return;
    this.#places.set(run.id, places);
    if (!this.#firstPaths.has(run.id)) this.#firstPaths.set(run.id, pathsOf(run));
  }

  runs(): Run[] {
    return [...this.#tables.runs.getRange()].map(({ key, value }) => {
      const { firstPaths, ...run } = JSON.parse(checkedJson(key, value)) as StoredRun;
      if (firstPaths) this.#firstPaths.set(run.id, firstPaths);
      const places = this.#places.get(run.id);
      if (!places) return run;
      const moved = { ...run, roots: run.roots.map((root, index) => ({ ...root, ...places[index] })) };
      const map = this.#pathMap(moved, pathsOf(run));
      return { ...moved, config: map(run.config), plan: run.plan && { ...run.plan, file: map(run.plan.file) } };
    });
  }

  hasMoved({ id }: Run): boolean {
    return this.#firstPaths.has(id);
  }

  /** Gives today's place of a path that was written down when the run began. */
  presentPath(run: Run, path: string): string {
    return this.#pathMap(run, this.#firstPaths.get(run.id) ?? pathsOf(run))(path);
  }

  /** The finished batches of a run, first to last or last to first. None is read yet. */
  *storedBatches(run: Run, order: "forward" | "backward" = "forward"): Generator<LazyBatch> {
    const count = run.batches;
    for (let step = 0; step < count; step++) {
      const number = order === "forward" ? step : count - 1 - step;
      let unpacked: Buffer | undefined;
      const json = (): Buffer => {
        if ((unpacked ??= this.#jsonOf(run, number))) return unpacked;
        throw new UserError(
          `The journal lacks a part of run ${run.id}.`,
          `Restore ${printable(this.state)} from a backup.`,
        );
      };
      const checksum = (): number => crc32(this.#tables.batches.get([run.id, number]) ?? "");
      yield { number, checksum, json, parse: () => this.#parseBatch(run, json()) };
    }
  }

  *batches(run: Run, order: "forward" | "backward" = "forward"): Generator<Batch> {
    for (const stored of this.storedBatches(run, order)) yield stored.parse();
  }

  /** Like `batches`, and keeps none of their pages in memory. */
  async eachBatch(run: Run, visit: (batch: Batch) => void): Promise<void> {
    for (const batch of this.batches(run)) {
      visit(batch);
      if ((batch.number + 1) % BATCHES_BETWEEN_REMAPS === 0) await this.#remap();
    }
  }

  /** The batches that were under way when the run stopped, in the order in which they must be closed. */
  openBatches(run: Run): Batch[] {
    const open: Batch[] = [];
    let batch = this.#readBatch(run, OPEN) ?? this.#readBatch(run, aheadKey(run.batches));
    for (; batch; batch = this.#readBatch(run, aheadKey(batch.number + 1))) open.push(batch);
    return open;
  }

  hasOpenBatch(run: Run): boolean {
    return [OPEN, aheadKey(run.batches)].some((key) => this.#tables.batches.doesExist([run.id, key]));
  }

  /** The steps that were closed while one of their disks was away, or with `--give-up`. */
  unsettledEntries(run: Run): BegunEntry[] {
    return (run.unsettled ?? []).flatMap((batch) =>
      (this.#readBatch(run, batch)?.unsettled ?? []).map((step) => ({ batch, ...step })),
    );
  }

  /** All steps that may have left a temporary file: the unsettled ones, and those of the open batches. */
  pendingEntries(run: Run): BegunEntry[] {
    const open = this.openBatches(run).flatMap(({ number: batch, entries }) =>
      entries.map((entry, index) => ({ batch, index, entry })),
    );
    return [...this.unsettledEntries(run), ...open];
  }

  /** The number of its last commit, by any process. */
  get transaction(): number {
    return this.#store.transaction;
  }

  /** Changes with each byte of its file. There is none if that has been written to since it was last closed. */
  get fingerprint(): string | undefined {
    return this.#store.fingerprint;
  }

  /** A record as it is stored, with its checksum. */
  stored(id: number): string | undefined {
    const stored = this.#tables.catalog.get(id);
    if (stored !== undefined) this.#reads++;
    return stored;
  }

  record(id: number): CatalogRecord | undefined {
    const stored = this.stored(id);
    return stored === undefined ? undefined : (decodeValue(id, stored) as CatalogRecord);
  }

  /** Whether so many single records have been read that their pages should be released. */
  get holdsManyPages(): boolean {
    return this.#reads >= READS_BETWEEN_REMAPS;
  }

  releasePages(): Promise<void> {
    return this.#remap();
  }

  /** Visits the whole catalog, oldest record first, until `isDone`. Other work goes on meanwhile. */
  eachRecord(visit: (id: number, record: CatalogRecord) => void, isDone?: () => boolean): Promise<void> {
    return this.eachStored((id, stored) => visit(id, decodeUnchecked(stored) as CatalogRecord), isDone);
  }

  /** Like `eachRecord`, and parses none. */
  async eachStored(visit: (id: number, stored: string) => void, isDone = (): boolean => false): Promise<void> {
    for (let start = 0; start < this.#meta.nextRecord && !isDone(); start += RECORDS_PER_READ) {
      if (start > 0) await (start % RECORDS_BETWEEN_REMAPS === 0 ? this.#remap() : setImmediate());
      for (const { key, value } of this.#tables.catalog.getRange({ start, end: start + RECORDS_PER_READ })) {
        visit(Number(key), value);
      }
    }
  }

  async hasRecordIn(roots: readonly string[]): Promise<boolean> {
    let isFound = false;
    await this.eachRecord(
      (_, { root }) => (isFound ||= roots.includes(root)),
      () => isFound,
    );
    return isFound;
  }

  /** A number for a new record: `id`, which must be free, or the next. None is given again once a commit has followed. */
  newRecordId(id = this.#meta.nextRecord): number {
    this.#meta.nextRecord = Math.max(this.#meta.nextRecord, id + 1);
    return id;
  }

  /** Saves a run, together with the marks of targets; `undefined` forgets a mark. */
  saveRun(run: Run, marks: Record<string, string | undefined> = {}): void {
    const merged = Object.entries({ ...this.#meta.marks, ...marks });
    this.#meta.marks = Object.fromEntries(merged.filter((entry): entry is [string, string] => entry[1] !== undefined));
    this.#commit(run, () => undefined);
  }

  /** Makes a batch's intents durable. Only then may the disk be touched. */
  intend(run: Run, batch: Batch): void {
    const { batches } = this.#tables;
    this.#commit(run, () => {
      batches.removeSync([run.id, aheadKey(batch.number)]);
      batches.putSync([run.id, batch.number === run.batches ? OPEN : aheadKey(batch.number)], pack(run, batch));
    });
  }

  /** Closes the open batch with the entries that were done. */
  async finish(run: Run, batch: Batch, records: Records): Promise<void> {
    const { batches } = this.#tables;
    this.#commit(run, () => {
      for (const key of [OPEN, aheadKey(batch.number)]) batches.removeSync([run.id, key]);
      batches.putSync([run.id, batch.number], pack(run, batch));
      this.#meta.trackedBatches = (this.#meta.trackedBatches ?? 0) + 1;
      this.#changeRecords(records);
    });
    const most = this.#reads > 0 ? BATCHES_BETWEEN_REMAPS : UNREAD_BATCHES_BETWEEN_REMAPS;
    if (++this.#commits >= most) await this.#remap();
  }

  noteAddedUpTo(time: number): void {
    this.#meta.addedUpTo = time;
    this.#commit(undefined, () => undefined);
  }

  /** Changes records outside any run. */
  amend(records: Records): void {
    this.#commit(undefined, () => this.#changeRecords(records));
  }

  /** Stores records that a target holds already, in one commit with what `note` writes to the ledger. */
  async takeRecords(records: Records, note: () => void): Promise<void> {
    this.commitLedger(() => {
      this.#putRecords(records);
      note();
    });
    if (records.size >= RECORDS_PER_READ) await this.#remap();
  }

  /** Commits what `note` writes to the ledger, and the mark of a target that it has come to know. */
  commitLedger(note: () => void, target?: { path: string; mark: string }): void {
    if (target) this.#meta.marks = { ...this.#meta.marks, [target.path]: target.mark };
    this.#commit(undefined, note);
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  #changeRecords(records: Records): void {
    const commit = (this.#meta.trackedCommits = (this.#meta.trackedCommits ?? 0) + 1);
    this.ledger.addUnwritten(
      commit,
      Array.from(records, ([id, record]) => [id, this.record(id), record]),
    );
    this.#putRecords(records);
  }

  #putRecords(records: Records): void {
    const { catalog } = this.#tables;
    for (const [id, record] of records) {
      if (record) catalog.putSync(id, encodeValue(id, record));
      else catalog.removeSync(id);
    }
  }

  async #remap(): Promise<void> {
    [this.#reads, this.#commits] = [0, 0];
    await this.#store.remap();
    this.#tables = openTables(this.#store);
  }

  /** Maps a path from where the run's roots were `then` to where they are now. */
  #pathMap({ roots }: Run, then: readonly string[]): PathMap {
    // A run without `firstPaths` may have been saved after a move, and then only the marks know its earlier places.
    const marked = Object.entries(this.#meta.marks).flatMap(([path, mark]) =>
      roots.filter((root) => root.mark === mark).map((root) => ({ path, to: root.path })),
    );
    return pathMap(
      roots.map((root, index) => ({ path: then[index] ?? root.path, to: root.path })),
      pathMap(marked),
    );
  }

  #jsonOf(run: Run, number: number): Buffer | undefined {
    const stored = this.#tables.batches.get([run.id, number]);
    if (stored) this.#reads++;
    return stored && inflateSync(stored, { chunkSize: ZLIB_CHUNK_BYTES });
  }

  #readBatch(run: Run, number: number): Batch | undefined {
    const json = this.#jsonOf(run, number);
    return json && this.#parseBatch(run, json);
  }

  #parseBatch(run: Run, json: Buffer): Batch {
    const { rootPaths, ...batch } = JSON.parse(json.toString()) as StoredBatch;
    const then = rootPaths ?? this.#firstPaths.get(run.id) ?? pathsOf(run);
    const marks = Object.values(this.#meta.marks);
    const mayHaveMoved = rootPaths === undefined && new Set(marks).size < marks.length;
    if (mayHaveMoved || run.roots.some(({ path }, index) => path !== then[index]))
      mapBatch(batch, this.#pathMap(run, then));
    return batch;
  }

  #commit(run: Run | undefined, write: () => unknown): void {
    try {
      // The callback must return nothing: lmdb waits for any promise that it is given.
      this.#store.environment.transactionSync(() => {
        write();
        if (run)
          this.#tables.runs.putSync(run.id, encodeValue(run.id, { ...run, firstPaths: this.#firstPaths.get(run.id) }));
        this.#tables.meta.putSync("meta", encodeValue("meta", this.#meta));
      });
    } catch (cause) {
      throw new UserError(
        `Cannot write the journal in ${printable(this.state)}. Its disk is probably full.`,
        "No file is lost. Make room there, then run the same command again, or `refinery undo`.",
        { cause },
      );
    }
  }
}
