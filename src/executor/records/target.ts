import { describeError } from "../../model/errors.js";
import { joinPath } from "../../model/paths.js";
import type { Journal } from "../../store/journal.js";
import { type RecordsFile, RecordsFolder } from "../../store/records/folder.js";
import type { KnownRecords } from "../../store/records/ledger.js";
import type { Flaw, RecordsHeader } from "../../store/records/lines.js";
import type { Disk } from "../../volumes/disk.js";

export interface MarkedTarget {
  path: string;
  mark: string;
}

/** A file of records that is damaged or missing. */
export interface Damage extends Flaw {
  name: string;
  path: string;
  /** The catalog has all that it held, so nothing is lost. */
  isKnown: boolean;
}

/** The folder's name for a config without an `id`: the one that it has used, or else one that no other config has. */
function nameWithoutId(journal: Journal | undefined, mark: string): string | undefined {
  const first = journal?.runs()[0];
  return journal?.ledger.known(mark)?.name ?? (first && `no-id-${first.name.slice(-6)}`);
}

/** A config's records in one target, as they are on its disk and as far as the journal knows them. */
export class TargetRecords {
  readonly target: MarkedTarget;
  readonly folder: RecordsFolder;
  /** The keys under which the catalog has this target. A folder that was a source before is known by its path. */
  readonly roots: readonly string[];
  /** What the journal knew of them under another `id`. */
  readonly former: KnownRecords | undefined;
  known: KnownRecords;
  /** All that were listed, and those of them that no later file replaces. */
  readonly listed: readonly RecordsFile[];
  files: readonly RecordsFile[];
  readonly damage: Damage[] = [];
  /** Why the folder cannot be listed, if it cannot. */
  readonly failure: string | undefined;
  readonly #disk: Disk;

  /** Lists the records in each of the targets that the config can have any in. */
  static of(disk: Disk, journal: Journal | undefined, targets: readonly MarkedTarget[], id?: string): TargetRecords[] {
    return targets.flatMap((target) => {
      const name = id ?? nameWithoutId(journal, target.mark);
      return name === undefined ? [] : new TargetRecords(disk, target, name, journal?.ledger.known(target.mark));
    });
  }

  private constructor(disk: Disk, target: MarkedTarget, name: string, known: KnownRecords | undefined) {
    this.#disk = disk;
    this.target = target;
    this.folder = new RecordsFolder(disk, target.path, name);
    this.roots = [target.mark, target.path];
    this.former = known?.name === name ? undefined : known;
    this.known = known?.name === name ? known : { name, files: [], untrackedBatches: 0, isIncomplete: known && true };
    try {
      this.listed = this.folder.list();
    } catch (error) {
      [this.listed, this.failure] = [[], describeError(error)];
    }
    this.files = this.listed;
  }

  /** Whether the journal has read just these files. That takes no reading. */
  get isAsKnown(): boolean {
    const { listed, known, failure } = this;
    return failure === undefined && listed.length === known.files.length && listed.every((file) => this.#isSame(file));
  }

  /** The damage that has kept records from the catalog. */
  get losses(): Damage[] {
    return this.damage.filter(({ isKnown, isLater }) => !isKnown || isLater);
  }

  /** Whether anything lies at a path below the target. */
  holds(path: string): boolean {
    return this.#disk.stat(joinPath(this.target.path, path)) !== undefined;
  }

  isKnown(name: string): boolean {
    return this.known.files.some((file) => file.name === name);
  }

  addDamage(name: string, flaw: Flaw): void {
    if (this.damage.some((each) => each.name === name)) return;
    this.damage.push({ ...flaw, name, path: joinPath(this.folder.path, name), isKnown: this.isKnown(name) });
  }

  /** Finds which files count, which are missing, and which of the known ones are damaged. Gives the newest header. */
  check(readsAll: boolean): RecordsHeader | undefined {
    const checked = this.listed.map((file) => {
      const mayHaveChanged = this.isKnown(file.name) && (readsAll || !this.#isSame(file));
      const { header, flaw } = this.folder.check(file.name, mayHaveChanged);
      return { file, header, flaw };
    });
    const replaced = new Set(checked.flatMap(({ header }) => header?.replaces ?? []));
    const counting = checked.filter(({ file }) => !replaced.has(file.name));
    this.files = counting.map(({ file }) => file);
    for (const { file, flaw } of counting) if (flaw) this.addDamage(file.name, flaw);
    const newest = counting.at(-1);
    const hasNews = newest !== undefined && !this.isKnown(newest.file.name);
    const needed = [...(newest?.header?.after ?? []), ...(hasNews ? [] : this.known.files.map(({ name }) => name))];
    for (const name of needed)
      if (!replaced.has(name) && !this.listed.some((file) => file.name === name))
        this.addDamage(name, { why: "it is missing" });
    return newest?.header;
  }

  #isSame({ name, size, mtime }: RecordsFile): boolean {
    return this.known.files.some((file) => file.name === name && file.size === size && file.mtime === mtime);
  }
}
