import type { Settings } from "../config/settings.js";
import { TargetRecords } from "../executor/records/target.js";
import { type CatalogRecord, originKey, ownOrigin } from "../model/catalog.js";
import { UserError } from "../model/errors.js";
import type { Placed } from "../model/inventory.js";
import type { Root } from "../model/item.js";
import { joinPath, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { RootlessRecord } from "../operations/whole-record.js";
import { listRecordsFolders } from "../store/records/folder.js";
import { type RecordsHeader, RecordsReader } from "../store/records/lines.js";
import type { Disk } from "../volumes/disk.js";
import { existsSync } from "../volumes/local/fs.js";

/** The records of a target that are not under the config's `id`. */
interface OtherRecords {
  records: TargetRecords;
  header: RecordsHeader | undefined;
}

/** It is the same for one file in the records of two configs, of which one has adopted the other's. */
function identityOf(record: RootlessRecord): string {
  const origin = ownOrigin(record);
  return `${record.arrived} ${record.role === "view"} ${origin ? originKey(origin) : record.path}`;
}

/** Finds the records that `adopt` can take: those of a config that is lost, or that had no `id` or another one. */
export class RecordsFinder {
  /** The files that a config manages which is still in use. */
  readonly ofOthers = new Set<string>();
  readonly #settings: Settings;
  readonly #disk: Disk;
  readonly #progress: Progress;
  readonly #takesAny: boolean;

  /** With `takesAny`, also those of a config that is still in use. */
  constructor(settings: Settings, disk: Disk, progress: Progress, takesAny: boolean) {
    this.#settings = settings;
    this.#disk = disk;
    this.#progress = progress;
    this.#takesAny = takesAny;
  }

  /** Gives those that the catalog lacks. Where several speak of one file, the last that was written counts. */
  find(roots: readonly Root[], catalog: readonly Placed[]): Placed[] {
    const [paths, identities] = [new Set<string>(), new Set<string>()];
    const learn = ({ root, record }: Placed): void => {
      if (!record.gone) paths.add(joinPath(root.path, record.path));
      identities.add(identityOf(record));
    };
    const isNew = ({ root, record }: Placed): boolean =>
      !identities.has(identityOf(record)) && (record.gone === true || !paths.has(joinPath(root.path, record.path)));
    catalog.forEach(learn);
    const all = roots.flatMap((root) => this.#list(root).map((each) => ({ ...each, root })));
    const hasOwn = all.some(({ header }) => this.#isOwn(header));
    return all
      .sort((a, b) => (b.header?.written ?? 0) - (a.header?.written ?? 0))
      .flatMap(({ records, header, root }) => {
        if (records.known.name === this.#settings.id && this.#settings.records) return [];
        const found = this.#read(records).map((record) => ({ id: -1, record, root, item: undefined, edited: false }));
        const fresh = found.filter(isNew);
        if (header && hasOwn && !this.#takesAny && !this.#isOwn(header) && existsSync(header.config))
          return this.#leave(fresh, header);
        fresh.forEach(learn);
        return fresh;
      });
  }

  #isOwn(header: RecordsHeader | undefined): boolean {
    return header?.config === this.#settings.file && header.profile === this.#settings.profile;
  }

  #list({ path, mark }: Root): OtherRecords[] {
    if (mark === undefined) return [];
    return listRecordsFolders(this.#disk, path)
      .flatMap((name) => TargetRecords.of(this.#disk, undefined, [{ path, mark }], name))
      .map((records) => {
        const header = records.check(false);
        const later = records.damage.find(({ isLater }) => isLater);
        const why = later?.why ?? records.failure;
        if (why === undefined) return { records, header };
        throw new UserError(
          `The records ${printable(later?.path ?? records.folder.path)} cannot be used: ${why}.`,
          `Nothing was changed. ${later ? "Upgrade Refinery." : "Check the disk and the permissions."}`,
        );
      });
  }

  #read(records: TargetRecords): CatalogRecord[] {
    const byKey = new Map<string, RootlessRecord | undefined>();
    for (const { name } of records.files) {
      const reader = new RecordsReader();
      for (const { key, record } of records.folder.lines(name, reader)) byKey.set(key, record);
      if (reader.flaw) records.addDamage(name, reader.flaw);
    }
    for (const { path, why } of records.damage)
      this.#progress.warn(
        `The records ${printable(path)} cannot be used: ${why}.`,
        "What is sound in that folder is taken. As it may be out of date, its files stay where they are.",
        path,
      );
    const isInDoubt = (record: RootlessRecord): boolean => records.damage.length > 0 && record.role !== "view";
    return [...byKey.values()].flatMap((record) =>
      record ? { ...record, root: records.target.mark, ...(isInDoubt(record) && { pinned: true as const }) } : [],
    );
  }

  #leave(theirs: readonly Placed[], { config, profile }: RecordsHeader): [] {
    for (const { root, record } of theirs) if (!record.gone) this.ofOthers.add(joinPath(root.path, record.path));
    const whose = printable(profile === undefined ? config : `${config} with the profile ${profile}`);
    if (theirs.length > 0)
      this.#progress.warn(`The files that ${whose} manages are left to it.`, "To adopt them too, name their folders.");
    return [];
  }
}
