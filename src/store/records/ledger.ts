import { hash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Database } from "lmdb";
import type { CatalogRecord } from "../../model/catalog.js";
import { addTo } from "../../model/collections.js";
import type { RootlessRecord } from "../../operations/whole-record.js";
import { decodeValue, encodeValue } from "../values.js";
import type { RecordsFile } from "./folder.js";

/** What a journal knows of its config's records in one target. */
export interface KnownRecords {
  /** Their folder's name. */
  name: string;
  series?: string | undefined;
  /** The files whose lines are all in the catalog. */
  files: RecordsFile[];
  /** The journal's `untrackedBatches` when they were last written. */
  untrackedBatches: number;
  /** They may lack records that no change of the catalog points to. */
  isIncomplete?: true | undefined;
  /** A file that the catalog has never had is damaged or missing. */
  hasLosses?: boolean;
  /** Another computer has written some of them, and must be able to learn that they are gone. */
  hasOtherWriters?: true | undefined;
}

/** A change of the catalog that a target's records lack. `was` is the `versionOf` what the root had before. */
export type Unwritten = [id: number, arrived: number, was: number];

/** Where a file was, and what it stood for, before another computer changed that. */
export type Standing = Pick<CatalogRecord, "root" | "path" | "gone" | "origins">;

type LedgerKey = (string | number)[];

/** Tells one state of a record from another. It is 0 for none. */
export function versionOf(record: RootlessRecord | undefined): number {
  return record ? crc32(JSON.stringify({ ...record, root: undefined })) + 1 : 0;
}

/** A root may be known by a path, which can be too long for a key. */
const shortKey = (root: string): string => hash("sha1", root, "base64");

/**
 * The part of a journal that keeps its catalog and the targets' records in step. It lies in the table `meta`, under keys
 * that a reader of format 1 need not know. All that writes must be called inside one of the journal's commits.
 */
export class Ledger {
  readonly #table: () => Database<string>;

  constructor(table: () => Database<string>) {
    this.#table = table;
  }

  known(mark: string): KnownRecords | undefined {
    return this.#get(["known", shortKey(mark)]) as KnownRecords | undefined;
  }

  setKnown(mark: string, known: KnownRecords): void {
    this.#put(["known", shortKey(mark)], known);
  }

  /** A record's name on all computers: its number and time of arrival on the one that made it. */
  keyOf(id: number, arrived: number): string {
    return this.otherKeyOf(id) ?? `${id}-${arrived}`;
  }

  /** The key of a record that came from another computer, and whose number was taken on this one. */
  otherKeyOf(id: number): string | undefined {
    return this.#get(["key", id]) as string | undefined;
  }

  otherIdOf(key: string): number | undefined {
    return this.#get(["id", shortKey(key)]) as number | undefined;
  }

  setOtherKey(id: number, key: string): void {
    this.#put(["key", id], key);
    this.#put(["id", shortKey(key)], id);
  }

  /** Notes what one commit changes, for each root that a record comes to, stays in or leaves. */
  addUnwritten(commit: number, changes: Iterable<[id: number, was?: CatalogRecord, now?: CatalogRecord]>): void {
    const byRoot = new Map<string, Unwritten[]>();
    for (const [id, was, now] of changes) {
      if (was) addTo(byRoot, was.root, [id, was.arrived, versionOf(was)]);
      if (now && (now.root !== was?.root || now.arrived !== was.arrived)) addTo(byRoot, now.root, [id, now.arrived, 0]);
    }
    for (const [root, list] of byRoot) this.#put(["unwritten", shortKey(root), commit], list);
  }

  *unwritten(roots: readonly string[]): Generator<Unwritten> {
    for (const key of this.#unwrittenKeys(roots)) yield* this.#get(key) as Unwritten[];
  }

  hasUnwritten(roots: readonly string[]): boolean {
    return this.#unwrittenKeys(roots).length > 0;
  }

  clearUnwritten(roots: readonly string[]): void {
    for (const key of this.#unwrittenKeys(roots)) this.#table().removeSync(key);
  }

  /** Notes that another computer has changed or made a record since the run `afterRun`. The first note stands. */
  addChangedElsewhere(afterRun: number, id: number, was: Standing | undefined): void {
    if (this.#get(["elsewhere", afterRun, id]) === undefined) this.#put(["elsewhere", afterRun, id], { was });
  }

  /** The records that other computers have changed or made since a run, each as it was until then. */
  changedElsewhere(sinceRun: number): Map<number, Standing | undefined> {
    const changed = new Map<number, Standing | undefined>();
    for (const key of this.#keys(["elsewhere", sinceRun], ["elsewhere", Infinity]))
      if (!changed.has(Number(key[2]))) changed.set(Number(key[2]), (this.#get(key) as { was?: Standing }).was);
    return changed;
  }

  #unwrittenKeys(roots: readonly string[]): LedgerKey[] {
    return roots.map(shortKey).flatMap((root) => this.#keys(["unwritten", root, 0], ["unwritten", root, Infinity]));
  }

  #keys(start: LedgerKey, end: LedgerKey): LedgerKey[] {
    return [...this.#table().getKeys({ start, end })] as LedgerKey[];
  }

  #get(key: LedgerKey): unknown {
    const stored = this.#table().get(key);
    return stored === undefined ? undefined : decodeValue(key, stored);
  }

  #put(key: LedgerKey, value: unknown): void {
    this.#table().putSync(key, encodeValue(key, value));
  }
}
