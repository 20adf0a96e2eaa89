import { posix } from "node:path";
import type { Reader } from "../facts/reader.js";
import { type CatalogRecord, isUnchanged, type Version } from "../model/catalog.js";
import { sum } from "../model/collections.js";
import type { Amendment } from "../model/drift.js";
import type { Placed } from "../model/inventory.js";
import { parentOf } from "../model/paths.js";
import { differenceOf, hasSameMedia, withVersion } from "../model/versions.js";
import type { Job } from "../workers/jobs.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import type { reread } from "./verify-job.js";
import type { Finding } from "./verify.js";

const REREAD_JOB: Job<typeof reread> = { name: "reread", address: "engine/verify-job#reread", usesOnlyDisk: true };

export const IN_ITS_TAGS = "only its tags differ";

/** What a record gains from a reading of its file. */
export interface Learned extends Pick<Amendment, "id" | "was"> {
  bare?: string;
  seen?: Version;
  accepted?: Version;
}

export function withLearned(
  record: CatalogRecord,
  { bare = record.bare, seen = record.seen, accepted }: Learned,
): CatalogRecord {
  return accepted ? { ...withVersion(record, accepted), unaccepted: undefined } : { ...record, bare, seen };
}

const STATES = { tagged: "tagged", edited: "edited", damaged: "damaged", unknown: "unchecked" } as const;

/** Gives nothing for a file that is intact. */
function judge(record: CatalogRecord, now: Version, isLinked: boolean): Omit<Finding, "path"> | undefined {
  if (record.type === "symlink" && !isLinked) return now.type === "symlink" ? undefined : { state: "edited" };
  // A link that stands for a file has its own size and time in the record, and the file's in the origin.
  const was: Version = isLinked ? { ...(record.origins[0] ?? record), sha256: record.sha256 } : record;
  const difference = differenceOf(was, now);
  const last =
    difference !== "none" && record.seen && differenceOf(record.seen, now) === "damaged" ? record.seen : undefined;
  if (last ?? difference === "damaged")
    return { state: "damaged", ...(hasSameMedia(last ?? was, now) && { detail: IN_ITS_TAGS }) };
  if (record.unaccepted) return { state: "edited" };
  return difference === "none" ? undefined : { state: STATES[difference] };
}

/** The digests that its record lacks: a bare one, or those of an edit. */
function learnFrom(record: CatalogRecord, now: Version): Pick<Learned, "bare" | "seen"> | undefined {
  if (now.sha256 === undefined) return undefined;
  if (now.sha256 === record.sha256)
    return record.bare === undefined && now.bare !== undefined ? { bare: now.bare } : undefined;
  return record.seen && isUnchanged(record.seen, now) && record.seen.sha256 === now.sha256 ? undefined : { seen: now };
}

/** Reads placed files again, and collects what it finds. */
export class Checker {
  intact = 0;
  readonly findings: Finding[] = [];
  readonly learned: Learned[] = [];
  /** The findings for links whose file is not there, each with the path of that. */
  readonly deadEnds = new Map<Finding, string>();
  readonly #reader: Reader;
  readonly #accepts: ((finding: Finding) => boolean) | undefined;

  constructor(reader: Reader, accepts?: (finding: Finding) => boolean) {
    this.#reader = reader;
    this.#accepts = accepts;
  }

  /** Gives the records whose files are not there. */
  async check(catalog: Placed[], pathOf: (placed: Placed) => string): Promise<Placed[]> {
    const { pool, progress } = this.#reader;
    const missing: Placed[] = [];
    if (catalog.length === 0) return missing;
    progress.begin("Verifying", { files: catalog.length, bytes: sum(catalog, ({ record }) => record.size) });
    await pool.run(REREAD_JOB, catalog, {
      input: (placed) => {
        const [path, { sha256, bare }] = [pathOf(placed), placed.record];
        const hash = sha256 !== undefined || this.#accepts !== undefined;
        return { path: this.#linkedFrom(placed, path) ?? path, hash, sha256, bare };
      },
      cost: ({ record }) => COST_OF_OPENING + record.size,
      advance: (bytes) => progress.advanceWithin(bytes),
      done: (placed, now) => {
        this.#note(placed, pathOf(placed), now);
        progress.advance(1, placed.record.size);
      },
      failed: (placed, { code, message }) => {
        // "Not found" also comes from a link whose file is away, and from a remote that lists what it will not hand out.
        if (code === "ENOENT" && this.#isGone(pathOf(placed))) missing.push(placed);
        else this.#noteFailure(placed, pathOf(placed), message, code === "ENOENT");
        progress.advance(1, placed.record.size);
      },
    });
    progress.signal?.throwIfAborted();
    return missing;
  }

  #noteFailure(placed: Placed, path: string, detail: string, isNotFound: boolean): void {
    const linked = isNotFound && placed.record.type === "symlink" ? this.#deadEndOf(placed, path) : undefined;
    // A view's link holds nothing. Its file has a record of its own, which tells what has become of it.
    if (linked !== undefined && placed.record.role === "view") return;
    const finding: Finding = { state: "unreadable", path, detail };
    this.findings.push(finding);
    if (linked !== undefined) this.deadEnds.set(finding, linked);
  }

  #note(placed: Placed, path: string, now: Version): void {
    const { id, record } = placed;
    const verdict = judge(record, now, this.#linkedFrom(placed, path) !== undefined);
    const finding = verdict && {
      state: verdict.state,
      path,
      ...(verdict.detail !== undefined && { detail: verdict.detail }),
    };
    // The content behind a link is its source's, and no part of the record.
    const isOwn = record.type === now.type && record.type !== "symlink";
    const isAccepted = finding !== undefined && isOwn && this.#accepts?.(finding) === true;
    if (finding) this.findings.push(isAccepted ? { state: "accepted", path } : finding);
    else this.intact++;
    const learned = isAccepted ? { accepted: now } : isOwn && finding?.state !== "damaged" && learnFrom(record, now);
    if (learned) this.learned.push({ id, was: record, ...learned });
  }

  /** Where the content lies, if a link that Refinery made stands for it. */
  #linkedFrom({ record: { type, origins } }: Placed, path: string): string | undefined {
    const { disk } = this.#reader.pool;
    const standsForFile = type === "symlink" && origins[0]?.type !== "symlink" && disk.stat(path)?.type === "symlink";
    return standsForFile ? posix.resolve(parentOf(path), disk.readLink(path)) : undefined;
  }

  #deadEndOf(placed: Placed, path: string): string | undefined {
    try {
      const linked = this.#linkedFrom(placed, path);
      return linked !== undefined && this.#isGone(linked) ? linked : undefined;
    } catch {
      return undefined;
    }
  }

  #isGone(path: string): boolean {
    try {
      return this.#reader.pool.disk.stat(path) === undefined;
    } catch {
      return false;
    }
  }
}
