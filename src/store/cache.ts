import { join } from "node:path/posix";
import { crc32 } from "node:zlib";
import type { Database } from "lmdb";
import { systemPath } from "../model/system-paths.js";
import { existsSync, statSync } from "../volumes/local/fs.js";
import { prepareStateFolder } from "./state-folder.js";
import { DamagedStore, deleteStore, StoreFile } from "./store-file.js";
import { openTable, statistic } from "./tables.js";
import { decodeUnchecked, decodeValue, encodeValue } from "./values.js";

/** What tells one state of one file from all others. Without `inode`, the path does. */
export interface FileState {
  path: string;
  inode: number | undefined;
  size: number;
  mtime: number;
  ctime: number;
}

type Key = [number, number, number];
type Stored = [
  ctime: number,
  path: string,
  readings: [reader: string, version: number, reading: unknown][],
  contents?: Contents,
];
/** What an archive holds, with the versions of the readers that saw it. */
type Contents = [versions: string, files: unknown[]];
/** The present version of each reader. A reading of another version counts as missing. */
type Versions<Known> = Record<keyof Known, { version: number }>;

const SAVE_INTERVAL_MS = 2000;
const MOST_UNSAVED = 20_000;
/** After this many entries were read or written, their pages take about 20 MB, also if some between them were not. */
const ENTRIES_BETWEEN_RELEASES = 20_000;

// The device is left out, as a disk gets another number each time it is plugged in.
// Two files that agree in inode, size and both times to the microsecond are one file.
function keyOf({ path, inode, size, mtime }: FileState): Key {
  return [inode ?? -1 - crc32(path), size, Math.round(mtime / 1000)];
}

/** The same as `String(key)`, whose texts of numbers V8 would keep until its next full collection. */
const keyText = (key: Key): string => JSON.stringify(key).slice(1, -1);

/** What has been read from files. It can be deleted at any time, and no failure in it stops a command. */
export class Cache {
  readonly #store: StoreFile;
  #files: Database<string>;
  #results: Database<string> | undefined;
  #isEmpty: boolean;
  #unsaved: [key: Key, text: string | undefined][] = [];
  #lastSave = Date.now();
  #isWritable = true;
  #entriesUsed = 0;

  private constructor(store: StoreFile) {
    this.#store = store;
    this.#files = openTable(store.environment, "files");
    this.#results = openTable(store.environment, "results");
    this.#isEmpty = statistic(this.#files, "entryCount") === 0;
  }

  static fileIn(folder: string): string {
    return join(folder, "cache.mdb");
  }

  /** Rebuilds a damaged cache. Gives `undefined` where there can be none, such as on a full disk. */
  static async open(folder: string, onRebuilt: () => void): Promise<Cache | undefined> {
    const file = Cache.fileIn(folder);
    try {
      prepareStateFolder(folder);
      return new Cache(await StoreFile.open("cache", file));
    } catch (error) {
      if (error instanceof DOMException) throw error;
      if (!(error instanceof DamagedStore)) return undefined;
      deleteStore(file);
      onRebuilt();
      return Cache.open(folder, onRebuilt);
    }
  }

  static async openIfPresent(folder: string, onRebuilt: () => void): Promise<Cache | undefined> {
    return existsSync(Cache.fileIn(folder)) ? Cache.open(folder, onRebuilt) : undefined;
  }

  get size(): { files: number; bytes: number } {
    this.#save();
    return { files: statistic(this.#files, "entryCount"), bytes: statSync(this.#store.file).size };
  }

  get isEmpty(): boolean {
    return this.#isEmpty;
  }

  get isWritable(): boolean {
    return this.#isWritable;
  }

  /** Whether it is time for `releasePages`. */
  get holdsManyPages(): boolean {
    return this.#entriesUsed >= ENTRIES_BETWEEN_RELEASES;
  }

  get<Known>(state: FileState, readers: Versions<Known>): Partial<Known> | undefined {
    const stored = this.#find(state)?.[2];
    if (!stored) return undefined;
    const versions: Partial<Record<string, { version: number }>> = readers;
    const readings: Record<string, unknown> = {};
    for (const [name, version, value] of stored) if (versions[name]?.version === version) readings[name] = value;
    return readings as Partial<Known>;
  }

  put<Known>(state: FileState, readings: Partial<Known>, readers: Versions<Known>): void {
    const stored = (Object.keys(readings) as (keyof Known & string)[]).map((name): Stored[2][number] => [
      name,
      readers[name].version,
      readings[name],
    ]);
    this.#queue(keyOf(state), [state.ctime, state.path, stored]);
  }

  /** Passes a file's readings on to the name that its bytes have got. `to` is asked only if there are any. */
  carry(from: FileState, to: () => FileState | undefined): void {
    // The catalog has the digest of each placed file.
    const stored = this.#find(from)?.[2];
    const state = stored?.some(([name]) => name !== "sha256") && to();
    if (stored && state) this.#queue(keyOf(state), [state.ctime, state.path, stored]);
  }

  getContents(archive: FileState, version: string): unknown[] | undefined {
    const [versions, files] = this.#find(archive)?.[3] ?? [];
    return versions === version ? files : undefined;
  }

  putContents(archive: FileState, files: unknown[], version: string): void {
    this.#queue(keyOf(archive), [archive.ctime, archive.path, [], [version, files]]);
  }

  /** A page of what was worked out for placed files, unless it is of another `version`. */
  getResults(topic: string, version: string, page: number): unknown {
    const text = this.#results?.get([topic, page]);
    const [stored, results] = text === undefined ? [] : (decodeUnchecked(text) as [string, unknown]);
    return stored === version ? results : undefined;
  }

  putResults(topic: string, version: string, pages: Iterable<readonly [page: number, results: unknown]>): void {
    this.#write(() => {
      for (const [page, results] of pages)
        this.#results?.putSync([topic, page], encodeValue([topic, page], [version, results]));
    });
  }

  /** Drops the entries of files that `stateAt` finds gone or changed, but for those that `isSpared`. */
  prune(stateAt: (path: string) => FileState | undefined, isSpared: (path: string) => boolean): void {
    const stale: Key[] = [];
    for (const { key, value } of this.#files.getRange()) {
      const [, path] = decodeValue(key, value) as Stored;
      if (isSpared(path)) continue;
      const state = stateAt(path);
      if (!state || String(keyOf(state)) !== String(key) || !this.#find(state)) stale.push(key as Key);
    }
    for (const key of stale) this.#queue(key, undefined);
  }

  digests(): string[] {
    this.#save();
    return [...this.#files.getRange()].flatMap(({ value }) =>
      (decodeUnchecked(value) as Stored)[2].flatMap(([name, , reading]) => (name === "sha256" ? String(reading) : [])),
    );
  }

  /** Writes a copy without free pages. */
  async compactInto(file: string): Promise<void> {
    this.#save();
    await this.#store.environment.backup(systemPath(file), true);
  }

  /** Gives back the memory of the pages that have been read. Nothing may use the cache until it is done. */
  async releasePages(): Promise<void> {
    this.#save();
    this.#entriesUsed = 0;
    try {
      await this.#store.remap();
      this.#files = openTable(this.#store.environment, "files");
      this.#results = openTable(this.#store.environment, "results");
    } catch {
      // The command goes on as if it had no cache.
      [this.#isEmpty, this.#isWritable, this.#results] = [true, false, undefined];
    }
  }

  async close(): Promise<void> {
    this.#save();
    await this.#store.close();
  }

  #find(state: FileState): Stored | undefined {
    if (this.#isEmpty) return undefined;
    this.#entriesUsed++;
    const text = this.#files.get(keyOf(state));
    if (text === undefined) return undefined;
    const stored = decodeUnchecked(text) as Stored;
    const [ctime, path] = stored;
    return Math.abs(ctime - state.ctime) > 1 || (state.inode === undefined && path !== state.path) ? undefined : stored;
  }

  /** Saving as the work goes is what lets an interrupted scan go on where it was. */
  #queue(key: Key, stored: Stored | undefined): void {
    this.#entriesUsed++;
    try {
      // Encoded at once, as the collector would else carry a dozen small objects for each until they are saved.
      if (this.#isWritable) this.#unsaved.push([key, stored && encodeValue(keyText(key), stored)]);
    } catch {
      // The list of a huge archive is too long for a string.
      this.#isWritable = false;
    }
    if (this.#unsaved.length >= MOST_UNSAVED || Date.now() - this.#lastSave > SAVE_INTERVAL_MS) this.#save();
  }

  #save(): void {
    const unsaved = this.#unsaved;
    this.#unsaved = [];
    if (unsaved.length === 0 || !this.#isWritable) return;
    this.#isEmpty = false;
    this.#write(() => {
      for (const [key, text] of unsaved) {
        if (text !== undefined) this.#files.putSync(key, text);
        else this.#files.removeSync(key);
      }
    });
    this.#lastSave = Date.now();
  }

  #write(change: () => void): void {
    try {
      if (this.#isWritable) this.#store.environment.transactionSync(change);
    } catch {
      this.#isWritable = false;
    }
  }
}
