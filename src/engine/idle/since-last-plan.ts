import type { Settings } from "../../config/settings.js";
import type { FactBook } from "../../facts/book.js";
import type { Placed } from "../../model/inventory.js";
import type { Journal } from "../../store/journal.js";
import { checksumIn } from "../../store/values.js";
import type { Disk } from "../../volumes/disk.js";
import type { CatalogReader } from "../catalog-reader.js";
import { type LastPlan, LastPlanStore } from "./last-plan.js";
import { LIMITS } from "./limits.js";
import { UnlistedFolders } from "./unlisted.js";

export interface LeavingOut {
  /** Only this file is asked about, and all that concerns it stays in. */
  path?: string;
  /** These paths may have changed. Given that, any other folder whose times are the same is not listed, unless a file in it is needed. */
  heardOf?: readonly string[] | undefined;
  /** The last plan may be given again, without its files, if nothing has changed. To tell that takes all folders. */
  mayRepeat?: boolean;
}

export interface ChangedRecords {
  /** The records that are new or have changed. */
  ids: number[];
  /** The groups of those that have changed or are gone. */
  groups: number[];
}

/** Compares the catalog with what the last plan saw. Both are in the order of ids. */
async function findChangedRecords(journal: Journal, last: LastPlan): Promise<ChangedRecords> {
  const changed: ChangedRecords = { ids: [], groups: [] };
  if (last.fingerprint !== undefined && last.fingerprint === journal.fingerprint) return changed;
  const { recordIds, recordChecksums, recordGroups } = last;
  let row = 0;
  const passRowsUpTo = (id: number): void => {
    while ((recordIds[row] ?? NaN) <= id) changed.groups.push(recordGroups[row++] as number);
  };
  await journal.eachStored((id, stored) => {
    passRowsUpTo(id - 1);
    if (recordIds[row] === id && recordChecksums[row] === checksumIn(stored)) row++;
    else changed.ids.push(id);
  });
  passRowsUpTo(Infinity);
  return changed;
}

/** Whether the config lets a file's fate depend on files that share no bytes, folder or record with it. */
function tiesAllFiles({ duplicates, conflicts, sources, views, rules, usedFacts }: Settings): boolean {
  return (
    duplicates.similar !== "off" ||
    [duplicates.exact, conflicts.mode].includes("ask") ||
    sources.some(({ type }) => type !== "folder") ||
    views.some(({ as }) => as === "json") ||
    rules.some(({ layout }) => layout?.isByAlbum) ||
    [...usedFacts].some((name) => name.startsWith("album."))
  );
}

/** Whether it takes more than the names in a folder to tell if it is a unit. */
const hasUnitRules = ({ units, usedFacts }: Settings): boolean => units.length > 0 || usedFacts.has("structure");

/** The last plan of a config, and what has become of the catalog since. */
export class SinceLastPlan {
  readonly store: LastPlanStore;
  readonly how: LeavingOut;
  /** A plan is given again, or else made with all files. */
  readonly isAllOrNothing: boolean;
  readonly mayLeaveUnlisted: boolean;
  readonly #disk: Disk;
  /** Of the journal. */
  fingerprint: string | undefined;
  /** `undefined` if there is no last plan to start from. `placed` are the records that are active or have changed. */
  start: { last: LastPlan; changed: ChangedRecords; placed: Placed[] } | undefined;
  unlistedFolders: UnlistedFolders | undefined;

  private constructor(settings: Settings, book: FactBook, how: LeavingOut) {
    this.store = new LastPlanStore(settings, book);
    this.how = how;
    this.isAllOrNothing = tiesAllFiles(settings);
    this.mayLeaveUnlisted = how.heardOf !== undefined && !hasUnitRules(settings);
    this.#disk = book.reader.pool.disk;
  }

  /** `undefined` if this plan must look at all files. */
  static of(settings: Settings, book: FactBook, how: LeavingOut): SinceLastPlan | undefined {
    if (!book.reader.cache || (tiesAllFiles(settings) && !how.mayRepeat)) return undefined;
    return new SinceLastPlan(settings, book, how);
  }

  /** Reads the records that are active or have changed. Gives `undefined` if all are needed. */
  async read(journal: Journal | undefined, reader: CatalogReader): Promise<Placed[] | undefined> {
    this.fingerprint = journal?.fingerprint;
    const last = this.store.read();
    if (!journal || !last) return undefined;
    reader.holdTo(journal);
    const changed = await findChangedRecords(journal, last);
    const mostChanged = this.isAllOrNothing ? 0 : LIMITS.shareTaken * last.recordIds.length;
    if (changed.ids.length > mostChanged) return undefined;
    this.start = { last, changed, placed: reader.some(journal, new Set([...changed.ids, ...last.activeRecords])) };
    if (this.mayLeaveUnlisted) this.unlistedFolders = new UnlistedFolders(last, this.#disk);
    this.unlistedFolders?.remove(this.how.heardOf);
    return this.start.placed;
  }
}
