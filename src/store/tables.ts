import { type Database, type Key, open, type RootDatabase } from "lmdb";
import { systemPath } from "../model/system-paths.js";

export const TABLES = {
  journal: ["meta", "runs", "batches", "catalog"],
  cache: ["files", "results"],
} as const;
export type StoreKind = keyof typeof TABLES;

/** The table whose values are deflated JSON. zlib has a checksum of its own. */
export const PACKED_TABLE = "batches";

export function openEnvironment(file: string): RootDatabase {
  // With overlappingSync, a commit could return before it is on the disk.
  return open({ path: systemPath(file), noSubdir: true, overlappingSync: false, maxDbs: 8, pageSize: 4096 });
}

export function openTable<Value = string>(environment: RootDatabase, name: string): Database<Value> {
  return environment.openDB<Value, Key>(name, { encoding: name === PACKED_TABLE ? "binary" : "string" });
}

export function statistic(database: Database, name: "entryCount" | "lastTxnId"): number {
  return Number(Reflect.get(database.getStats(), name));
}
