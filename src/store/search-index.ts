import { join } from "node:path/posix";
import type { Kind } from "../model/kinds.js";
import { nameOf, parentOf, stemOf } from "../model/paths.js";
import { existsSync } from "../volumes/local/fs.js";
import { type IndexedFile, type SearchFilter, type Snippet, spacedName } from "./search-types.js";
import { forIndex, MATCH_MARKS, snippetOf } from "./search-text.js";
import { Database } from "./sqlite.js";

/** The values of the column `standing`. A file in the trash is `away`: it keeps its row, for an undo. */
export const LOCATIONS = { away: 0, inSource: 1, placed: 2 } as const;

const FORMAT = 1;
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS files (
    id INTEGER PRIMARY KEY, kind TEXT, date TEXT, standing INTEGER, size INTEGER, identity TEXT, stamp TEXT, path TEXT UNIQUE
  );
  CREATE INDEX IF NOT EXISTS files_by_identity ON files (identity);
  CREATE INDEX IF NOT EXISTS files_away ON files (id) WHERE standing = ${LOCATIONS.away};
  CREATE VIRTUAL TABLE IF NOT EXISTS words USING fts5 (
    name, dir, origin, tags, text, contacts, tokenize = 'porter unicode61 remove_diacritics 2'
  )`;
/** What a match counts for in each column. */
const RANK = "bm25(words, 6, 2, 1, 4, 1, 1)";
const COLUMNS = { tags: 3, text: 4 };

export interface Place {
  path: string;
  /** The path below its root. */
  below: string;
  location: (typeof LOCATIONS)[keyof typeof LOCATIONS];
}

export interface Copy {
  id: number;
  path: string;
  kind: Kind;
  date: string;
  size: number;
}

// SQLite holds only UTF-8, and a path need not be that. JSON's escapes carry it, and leave its slashes as they are.
const encodePath = (path: string): string => JSON.stringify(path).slice(1, -1);
const decodePath = (stored: string): string => JSON.parse(`"${stored}"`) as string;

/** A name as it is written, and in its parts if it has any. */
function nameWords(name: string): string {
  const spaced = spacedName(stemOf(name));
  return forIndex(spaced === stemOf(name) ? name : `${name} ${spaced}`);
}

/** The words of all files of one config, in SQLite's FTS5. It can be deleted at any time. */
export class SearchIndex {
  readonly #database: Database;

  constructor(state: string) {
    this.#database = new Database(SearchIndex.fileIn(state), FORMAT, SCHEMA);
  }

  static fileIn(state: string): string {
    return join(state, "index.db");
  }

  static existsIn(state: string): boolean {
    return existsSync(SearchIndex.fileIn(state));
  }

  transaction(write: () => unknown): void {
    this.#database.transaction(write);
  }

  note(key: string): string | undefined {
    return this.#database.rows<[string]>("SELECT value FROM meta WHERE key = ?", key)[0]?.[0];
  }

  setNote(key: string, value: string): void {
    this.#database.run("INSERT OR REPLACE INTO meta VALUES (?, ?)", key, value);
  }

  *all(): Generator<{ id: number; path: string; stamp: string; isAway: boolean }> {
    const sql = "SELECT id, path, stamp, standing FROM files WHERE id > ? ORDER BY id LIMIT 5000";
    for (let rows, last = 0; (rows = this.#database.rows<[number, string, string, number]>(sql, last)).length > 0;) {
      for (const [id, path, stamp, location] of rows) {
        last = id;
        yield { id, path: decodePath(path), stamp, isAway: location === LOCATIONS.away };
      }
    }
  }

  put({ path, stamp, identity, isPlaced, kind, date, size, dir, origin, tags, text, contacts }: IndexedFile): void {
    this.#vacate(path);
    const location = isPlaced ? LOCATIONS.placed : LOCATIONS.inSource;
    const file = [kind, date, location, size, identity, stamp, encodePath(path)];
    const id = this.#database.run("INSERT INTO files VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", ...file);
    this.#database.run(
      "INSERT INTO words (rowid, name, dir, origin, tags, text, contacts) VALUES (?, ?, ?, ?, ?, ?, ?)",
      ...[id, nameWords(nameOf(path)), forIndex(dir), nameWords(origin), ...[tags, text, contacts].map(forIndex)],
    );
  }

  delete(id: number): void {
    for (const table of ["files", "words"]) this.#database.run(`DELETE FROM ${table} WHERE rowid = ?`, id);
  }

  /** Forgets a file, or a folder with all that is in it. */
  remove(path: string): void {
    for (const [id] of this.#within(path)) this.delete(id);
  }

  /** Follows a file or folder to another place. With `isCopy` it also stays where it was. */
  transfer(from: string, to: Place, isCopy: boolean): void {
    for (const [id, stored] of from === to.path ? [] : this.#within(from)) {
      const inside = decodePath(stored).slice(from.length);
      const path = to.path + inside;
      this.#vacate(path);
      const added = this.#database.run(
        "INSERT INTO files SELECT NULL, kind, date, ?, size, identity, stamp, ? FROM files WHERE id = ?",
        ...[to.location, encodePath(path), id],
      );
      this.#database.run(
        `INSERT INTO words (rowid, name, dir, origin, tags, text, contacts)
         SELECT ?, ?, ?, origin, tags, text, contacts FROM words WHERE rowid = ?`,
        ...[added, nameWords(nameOf(path)), forIndex(parentOf(to.below + inside)), id],
      );
      if (!isCopy) this.delete(id);
    }
  }

  /** The best matches of an FTS5 expression. Without one, the newest files. */
  rank(
    expression: string | undefined,
    filter: SearchFilter,
    count: number,
  ): [id: number, identity: string, score: number][] {
    const { kinds = [], since = "", until = "" } = filter;
    const tests = `standing > ${LOCATIONS.away} AND date >= ? AND date < ?${kinds.length > 0 ? ` AND kind IN (${kinds.map(() => "?").join()})` : ""}`;
    // A tilde comes after every character of a date.
    const values = [since, `${until}~`, ...kinds];
    if (expression === undefined)
      return this.#database.rows(
        `SELECT id, identity, 0 FROM files WHERE ${tests} ORDER BY date DESC, id LIMIT ?`,
        ...[...values, count],
      );
    // Looking up the file of every match takes a fifth of the time, so only a filter does it.
    const [matches, ...parameters] =
      kinds.length > 0 || since !== "" || until !== ""
        ? [`words CROSS JOIN files ON files.id = words.rowid WHERE ${tests}`, ...values]
        : [`words WHERE words.rowid NOT IN (SELECT id FROM files WHERE standing = ${LOCATIONS.away})`];
    return this.#database.rows(
      `SELECT found, (SELECT identity FROM files WHERE id = found), score FROM (
         SELECT words.rowid AS found, -${RANK} AS score FROM ${matches} AND words MATCH ?
         ORDER BY score DESC, found LIMIT ?
       )`,
      ...[...parameters, expression, count],
    );
  }

  /** A file and the copies that Refinery made of it, the placed ones first. */
  copiesOf(identity: string): Copy[] {
    const sql = `SELECT id, path, kind, date, size FROM files WHERE identity = ? AND standing > ${LOCATIONS.away} ORDER BY standing DESC, path`;
    const rows = this.#database.rows<[number, string, Kind, string, number]>(sql, identity);
    return rows.map(([id, path, kind, date, size]) => ({ id, path: decodePath(path), kind, date, size }));
  }

  // FTS5's own `snippet` takes a time that grows with the square of the matches in a text.
  snippet(id: number, expression: string | undefined): Snippet | undefined {
    const [columns = []] =
      expression === undefined
        ? this.#database.rows<string[]>("SELECT text, tags FROM words WHERE rowid = ?", id)
        : this.#database.rows<string[]>(
            `SELECT highlight(words, ${COLUMNS.text}, ?1, ?2), highlight(words, ${COLUMNS.tags}, ?1, ?2)
             FROM words WHERE words MATCH ?3 AND rowid = CAST(?4 AS INTEGER)`,
            ...[...MATCH_MARKS, expression, id],
          );
    return snippetOf(columns);
  }

  close(): void {
    this.#database.close();
  }

  #vacate(path: string): void {
    for (const [id] of this.#database.rows<[number]>("SELECT id FROM files WHERE path = ?", encodePath(path)))
      this.delete(id);
  }

  #within(path: string): [id: number, stored: string][] {
    // "0" is the character after "/".
    const sql = "SELECT id, path FROM files WHERE path = ?1 OR (path > ?1 || '/' AND path < ?1 || '0')";
    return this.#database.rows(sql, encodePath(path));
  }
}
