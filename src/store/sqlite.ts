import { dirname } from "node:path/posix";
import Sqlite from "libsql";
import { errorCode, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { systemPath } from "../model/system-paths.js";
import fs from "../volumes/local/fs.js";
import { prepareStateFolder } from "./state-folder.js";

type Parameter = string | number | null;

/** Seconds to wait while another process writes. */
const BUSY_SECONDS = 30;

export function isDamagedDatabase(error: unknown): boolean {
  const isBadCode = /^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? "");
  return isBadCode || (error instanceof Error && /malformed|not a database|vtable constructor/.test(error.message));
}

export function deleteDatabase(file: string): void {
  for (const ending of ["-wal", "-shm", ""]) fs.rmSync(file + ending, { force: true });
}

/** An SQLite file that only its owner can read, as it holds what documents say. */
export class Database {
  readonly #connection: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  /** An empty `file` gives a temporary one that has no name. */
  constructor(file: string, format: number, schema: string) {
    if (file !== "") {
      prepareStateFolder(dirname(file));
      // Closing any descriptor of a file drops this process's locks on it, so one that exists is left alone.
      if (!fs.existsSync(file)) fs.writeFileSync(file, "", { mode: 0o600, flag: "a" });
    }
    this.#connection = new Sqlite(systemPath(file));
    this.#connection.exec(`PRAGMA busy_timeout = ${BUSY_SECONDS * 1000}; PRAGMA synchronous = NORMAL`);
    const found = this.rows<[number]>("PRAGMA user_version")[0]?.[0] ?? 0;
    if (found > format)
      throw new UserError(`${printable(file)} has format ${found}, from a later Refinery.`, "Upgrade Refinery.");
    if (found > 0) return;
    this.rows("PRAGMA journal_mode = WAL");
    this.transaction(() => this.#connection.exec(`${schema}; PRAGMA user_version = ${format}`));
  }

  /** Each row as a list of its columns. */
  rows<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#statement(sql, true).all(parameters) as Row[];
  }

  /** Gives the number of the row that it inserted, if it inserted one. */
  run(sql: string, ...parameters: Parameter[]): number {
    return Number(this.#statement(sql, false).run(parameters).lastInsertRowid);
  }

  transaction(write: () => unknown): void {
    this.#connection.exec("BEGIN IMMEDIATE");
    try {
      write();
      this.#connection.exec("COMMIT");
    } catch (error) {
      if (this.#connection.inTransaction) this.#connection.exec("ROLLBACK");
      throw error;
    }
  }

  close(): void {
    try {
      this.#connection.exec("PRAGMA busy_timeout = 0");
      this.rows("PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // What is committed is safe in the log, and the next process moves it.
    }
    this.#connection.close();
  }

  #statement(sql: string, givesRows: boolean): Sqlite.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#connection.prepare(sql);
      if (givesRows) statement.raw();
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}
