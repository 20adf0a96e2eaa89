import { join } from "node:path/posix";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { Database, deleteDatabase, isDamagedDatabase } from "./sqlite.js";

const FORMAT = 1;
const SCHEMA = "CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, value TEXT NOT NULL)";
const SAVE_INTERVAL_MS = 1000;
const MOST_UNSAVED_CHARACTERS = 8_000_000;

/** `text` can be read again from the files. `replies` came from endpoints, which might answer otherwise next time. */
type Holding = "text" | "replies";

/**
 * What is known of content, by keys that are made from its digest. It stays on disk, as the text of many files does not
 * fit in memory. If its file fails, it goes on in a temporary one, so what was put can always be got.
 */
export class ContentCache {
  readonly #file: string;
  readonly #progress: Progress;
  /** The last one is written to. */
  #databases: Database[] = [];
  readonly #unsaved = new Map<string, string>();
  #unsavedCharacters = 0;
  #lastSave = Date.now();

  constructor(state: string, holding: Holding, progress: Progress) {
    this.#file = ContentCache.fileIn(state, holding);
    this.#progress = progress;
    this.#open();
  }

  static fileIn(state: string, holding: Holding): string {
    return join(state, `${holding}.db`);
  }

  /** Keeps only the entries whose key passes the test, and gives the room back. */
  keepOnly(isWanted: (key: string) => boolean): void {
    for (const database of this.#databases) {
      const stale = database.rows<[string]>("SELECT key FROM entries").filter(([key]) => !isWanted(key));
      database.transaction(() => {
        for (const [key] of stale) database.run("DELETE FROM entries WHERE key = ?", key);
      });
      database.run("VACUUM");
    }
  }

  get(key: string): unknown {
    let value = this.#unsaved.get(key);
    try {
      for (const database of this.#databases.toReversed())
        value ??= database.rows<[string]>("SELECT value FROM entries WHERE key = ?", key)[0]?.[0];
      return value === undefined ? undefined : JSON.parse(value);
    } catch (error) {
      if (!isDamagedDatabase(error) && !(error instanceof SyntaxError)) throw error;
      this.#rebuild();
      return undefined;
    }
  }

  put(key: string, value: unknown): void {
    const json = JSON.stringify(value);
    this.#unsaved.set(key, json);
    this.#unsavedCharacters += json.length;
    if (this.#unsavedCharacters > MOST_UNSAVED_CHARACTERS || Date.now() - this.#lastSave > SAVE_INTERVAL_MS)
      this.save();
  }

  save(): void {
    const database = this.#databases.at(-1);
    if (this.#unsaved.size === 0 || !database) return;
    try {
      database.transaction(() => {
        for (const entry of this.#unsaved) database.run("INSERT OR REPLACE INTO entries VALUES (?, ?)", ...entry);
      });
      this.#unsaved.clear();
    } catch (error) {
      if (isDamagedDatabase(error)) this.#rebuild();
      else if (this.#databases.length === 1) this.#goOnWithout(error);
      else throw new UserError(`Cannot keep the text of files: ${describeError(error)}.`, "Make room on the disk.");
    }
    this.#unsavedCharacters = 0;
    this.#lastSave = Date.now();
  }

  close(): void {
    this.save();
    for (const database of this.#databases) database.close();
  }

  #open(): void {
    try {
      this.#databases = [new Database(this.#file, FORMAT, SCHEMA)];
    } catch (error) {
      if (isDamagedDatabase(error)) this.#rebuild();
      else this.#goOnWithout(error);
    }
  }

  #rebuild(): void {
    for (const database of this.#databases.splice(0)) database.close();
    deleteDatabase(this.#file);
    this.#progress.warn(`${printable(this.#file)} was damaged, and is being rebuilt.`);
    this.#open();
  }

  #goOnWithout(error: unknown): void {
    const message = `Cannot write ${printable(this.#file)}: ${describeError(error).replace(/\.$/, "")}.`;
    this.#progress.warn(message, "The work goes on, but will be done again next time.");
    this.#databases.push(new Database("", FORMAT, SCHEMA));
  }
}
