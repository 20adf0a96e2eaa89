import { spawnSync } from "node:child_process";
import { dirname } from "node:path/posix";
import { crc32 } from "node:zlib";
import type { RootDatabase } from "lmdb";
import { isRecord } from "../model/collections.js";
import { builtFile } from "../model/own-names.js";
import fs from "../volumes/local/fs.js";
import { openEnvironment, openTable, statistic, type StoreKind, TABLES } from "./tables.js";

/** A store that must not be opened. */
export class DamagedStore extends Error {}

/** The file as it was when it was last closed. While it is still the same, it needs no slow check. */
interface Seal {
  size: number;
  crc: number;
  transaction: number;
}

/** LMDB dies with SIGBUS if it cannot get its first pages. */
const ROOM_TO_OPEN = 256 * 1024;
const CHECK_SECONDS_PER_GB = 600;

function checksumOf(file: string): number {
  const buffer = Buffer.allocUnsafe(256 * 1024);
  const descriptor = fs.openSync(file, "r");
  try {
    let crc = 0;
    for (let count; (count = fs.readSync(descriptor, buffer)) > 0;) crc = crc32(buffer.subarray(0, count), crc);
    return crc;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A watch opens each store several times in a round. Below this size, reading it again takes no time. */
const WORTH_SPARING = { bytes: 8 * 1024 * 1024, milliseconds: 60_000 };
const lastChecksums = new Map<string, { state: string; crc: number; at: number }>();

/** Like `checksumOf`, but a large file that this process has just read is not read again while its times are the same. */
function recentChecksumOf(file: string): number {
  const { size, ino, mtimeMs, ctimeMs } = fs.statSync(file);
  const [state, last] = [[size, ino, mtimeMs, ctimeMs].join(), lastChecksums.get(file)];
  const isRecent = last?.state === state && performance.now() - last.at < WORTH_SPARING.milliseconds;
  if (isRecent && size >= WORTH_SPARING.bytes) return last.crc;
  const crc = checksumOf(file);
  lastChecksums.set(file, { state, crc, at: performance.now() });
  return crc;
}

function readSeal(file: string): Seal | undefined {
  try {
    const seal: unknown = JSON.parse(fs.readFileSync(`${file}-seal`, "utf8"));
    if (!isRecord(seal)) return undefined;
    return { size: Number(seal.size), crc: Number(seal.crc), transaction: Number(seal.transaction) };
  } catch {
    return undefined;
  }
}

/** Throws `DamagedStore`. Gives the seal if the file is still as it was when it was last closed. */
function check(kind: StoreKind, file: string): Seal | undefined {
  const { size } = fs.statSync(file);
  const seal = readSeal(file);
  if (size === 0 || size < (seal?.size ?? 0)) throw new DamagedStore("it has been cut short");
  if (seal?.size === size && seal.crc === recentChecksumOf(file)) return seal;
  const script = builtFile("store/check.js");
  const { status, signal, error, stderr } = spawnSync(
    process.execPath,
    [script, kind, file, String(seal?.transaction ?? 0)],
    {
      encoding: "utf8",
      timeout: Math.ceil(1000 * (20 + (CHECK_SECONDS_PER_GB * size) / 1e9)),
      killSignal: "SIGKILL",
    },
  );
  if (signal === "SIGINT") throw new DOMException("Interrupted", "AbortError");
  if (error && signal === null) throw error;
  if (status !== 0) throw new DamagedStore(/^Error: (.*)$/m.exec(stderr)?.[1] ?? "it cannot be read to its end");
  return undefined;
}

function requireRoom(folder: string): void {
  const { bavail, bsize, blocks } = fs.statfsSync(folder);
  if (blocks > 0 && bavail * bsize < ROOM_TO_OPEN)
    throw Object.assign(new Error("the disk is full"), { code: "ENOSPC" });
}

/** Builds it under another name, so that a crash never leaves half a store. */
async function create(kind: StoreKind, file: string): Promise<void> {
  const unfinished = `${file}.${process.pid}.new`;
  const environment = openEnvironment(unfinished);
  for (const name of TABLES[kind]) openTable(environment, name);
  await environment.close();
  fs.rmSync(`${unfinished}-lock`, { force: true });
  fs.rmSync(`${file}-seal`, { force: true });
  if (fs.existsSync(file)) fs.rmSync(unfinished);
  else fs.renameSync(unfinished, file);
  for (const folder of [dirname(file), dirname(dirname(file)), dirname(dirname(dirname(file)))]) {
    await fs.promises
      .open(folder, "r")
      .then(
        (handle) => handle.sync().finally(() => handle.close()),
        () => undefined,
      )
      .catch(() => undefined);
  }
}

export function deleteStore(file: string): void {
  for (const ending of ["-seal", "", "-lock"]) fs.rmSync(file + ending, { force: true });
}

/** An LMDB file that has been checked, so that reading it cannot crash the process. */
export class StoreFile {
  readonly file: string;
  environment: RootDatabase;
  readonly #seal: Seal | undefined;
  #sealedAt: number | undefined;
  #isOpen = true;

  private constructor(file: string, seal: Seal | undefined) {
    this.file = file;
    this.environment = openEnvironment(file);
    this.#seal = seal;
    this.#sealedAt = seal && this.transaction;
  }

  /** The number of its last commit, by any process. */
  get transaction(): number {
    return statistic(this.environment, "lastTxnId");
  }

  /** Of all its bytes. There is none if it has been written to since it was last closed. */
  get fingerprint(): string | undefined {
    return this.#seal?.transaction === this.transaction ? JSON.stringify(this.#seal) : undefined;
  }

  /** Creates the file if it is missing. Throws `DamagedStore`. */
  static async open(kind: StoreKind, file: string): Promise<StoreFile> {
    const isNew = !fs.existsSync(file);
    if (isNew || !fs.existsSync(`${file}-lock`)) requireRoom(dirname(file));
    fs.accessSync(isNew ? dirname(file) : file, fs.constants.R_OK | fs.constants.W_OK);
    if (isNew) await create(kind, file);
    return new StoreFile(file, isNew ? undefined : check(kind, file));
  }

  /** Lets go of the pages that have been read, which otherwise all count as memory in use. If it throws, the file is closed. */
  async remap(): Promise<void> {
    this.#isOpen = false;
    await this.environment.close();
    this.environment = openEnvironment(this.file);
    this.#isOpen = true;
  }

  async close(): Promise<void> {
    if (!this.#isOpen) return;
    const { transaction } = this;
    this.#isOpen = false;
    await this.environment.close();
    if (transaction === this.#sealedAt) return;
    try {
      lastChecksums.delete(this.file);
      const seal: Seal = { size: fs.statSync(this.file).size, crc: recentChecksumOf(this.file), transaction };
      fs.writeFileSync(`${this.file}-seal`, JSON.stringify(seal));
    } catch {
      // Without a seal the next command checks the file, which only takes longer.
    }
  }
}
