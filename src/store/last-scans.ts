import { createHash } from "node:crypto";
import { join } from "node:path/posix";
import { isRecord } from "../model/collections.js";
import fs from "../volumes/local/fs.js";
import { prepareStateFolder } from "./state-folder.js";

const FORMAT = 1;
const LINES_AT_ONCE = 4096;

/** What an optional source held when it was last there. */
export interface LastScan {
  /** The source's path as the config has it, which can be a glob, and the folder that it led to. */
  written: string;
  root: string;
  /** Where the folder's volume was mounted. */
  mount: string;
  scanned: string;
  /** The last run before the scan. */
  after: number;
}

/** `path` is below the root. Each file has a sample's digest, a SHA-256 or both. */
export type ScannedFile = [path: string, size: number, mtime: number, sample: number | null, sha256: string | null];

const folderIn = (state: string): string => join(state, "last-scans");
const fileFor = (state: string, root: string): string =>
  join(folderIn(state), `${createHash("sha256").update(root).digest("hex").slice(0, 16)}.jsonl`);

/** Replaces the list of one root, whole or not at all. */
export function saveLastScan(state: string, scan: LastScan, files: Iterable<ScannedFile>): void {
  prepareStateFolder(state);
  fs.mkdirSync(folderIn(state), { recursive: true });
  const file = fileFor(state, scan.root);
  const draft = `${file}.${process.pid}`;
  const descriptor = fs.openSync(draft, "w");
  try {
    const lines = [JSON.stringify({ format: FORMAT, ...scan })];
    const flush = (): void => fs.writeFileSync(descriptor, `${lines.splice(0).join("\n")}\n`);
    for (const each of files) if (lines.push(JSON.stringify(each)) >= LINES_AT_ONCE) flush();
    if (lines.length > 0) flush();
    fs.fsyncSync(descriptor);
    fs.renameSync(draft, file);
  } finally {
    fs.closeSync(descriptor);
    fs.rmSync(draft, { force: true });
  }
}

async function* valuesIn(file: string): AsyncGenerator {
  const handle = await fs.promises.open(file);
  try {
    for await (const line of handle.readLines()) yield JSON.parse(line);
  } finally {
    await handle.close();
  }
}

async function readHeader(file: string): Promise<LastScan> {
  for await (const header of valuesIn(file)) {
    if (!isRecord(header) || header.format !== FORMAT) break;
    const { written, root, mount, scanned, after } = header;
    return {
      written: String(written),
      root: String(root),
      mount: String(mount),
      scanned: String(scanned),
      after: Number(after),
    };
  }
  throw new Error("it is of an unknown format");
}

export async function listLastScans(state: string, onDamage: (file: string) => void): Promise<LastScan[]> {
  const names = fs.existsSync(folderIn(state)) ? fs.readdirSync(folderIn(state)) : [];
  const scans: LastScan[] = [];
  for (const file of names.filter((name) => name.endsWith(".jsonl")).map((name) => join(folderIn(state), name))) {
    try {
      scans.push(await readHeader(file));
    } catch {
      onDamage(file);
    }
  }
  return scans;
}

/** The files of a last scan that have one of these sizes. Of a damaged list, those before the damage. */
export async function readLastScan(
  state: string,
  { root }: LastScan,
  sizes: ReadonlySet<number>,
  onDamage: (file: string) => void,
): Promise<ScannedFile[]> {
  const files: ScannedFile[] = [];
  try {
    for await (const value of valuesIn(fileFor(state, root)))
      if (Array.isArray(value) && typeof value[0] === "string" && sizes.has(Number(value[1])))
        files.push(value as ScannedFile);
  } catch {
    onDamage(fileFor(state, root));
  }
  return files;
}
