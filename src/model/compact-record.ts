import type { CatalogRecord, Origin } from "./catalog.js";
import { obtain } from "./collections.js";
import { packDigest, type PackedDigest } from "./digest.js";

/** A row holds a record's digests and time. As fields, they would take twice the memory. Only media have the last part. */
const ROW = { digest: 0, mtime: 32, bare: 40, end: 56 } as const;
const PAGE_BYTES = 64 * 1024;

/** What records that follow each other mostly share. */
interface Shared {
  root: string;
  source: string;
  arrived: number;
  hasDigest: boolean;
  page: Buffer;
}

const startOf = (row: number): number => row & ~1;

/** The record of a file that came from one place, as it was, with no more to remember. Most of a library has such. */
class PlainRecord implements CatalogRecord {
  readonly path: string;
  readonly size: number;
  readonly #from: string;
  readonly #shared: Shared;
  /** Where its row starts in the page. Rows are of even length, so an odd number marks one that has a bare digest. */
  readonly #row: number;

  constructor({ path, size, mtime, sha256, bare }: CatalogRecord, origin: Origin, shared: Shared, row: number) {
    this.path = path;
    this.size = size;
    this.#from = origin.path;
    this.#shared = shared;
    this.#row = row + Number(bare !== undefined);
    if (sha256 !== undefined) shared.page.write(sha256, row + ROW.digest, ROW.mtime, "hex");
    if (bare !== undefined) shared.page.write(bare, row + ROW.bare, ROW.end - ROW.bare, "hex");
    shared.page.writeDoubleLE(mtime, row + ROW.mtime);
  }

  get root(): string {
    return this.#shared.root;
  }

  get arrived(): number {
    return this.#shared.arrived;
  }

  get mtime(): number {
    return this.#shared.page.readDoubleLE(startOf(this.#row) + ROW.mtime);
  }

  get sha256(): string | undefined {
    return this.digest("hex");
  }

  get bare(): string | undefined {
    const start = startOf(this.#row);
    return start === this.#row ? undefined : this.#shared.page.toString("hex", start + ROW.bare, start + ROW.end);
  }

  get origins(): Origin[] {
    return [{ source: this.#shared.source, path: this.#from, size: this.size, mtime: this.mtime }];
  }

  get hasDigest(): boolean {
    return this.#shared.hasDigest;
  }

  digest(encoding: "hex" | "latin1"): string | undefined {
    const { hasDigest, page } = this.#shared;
    const start = startOf(this.#row);
    return hasDigest ? page.toString(encoding, start + ROW.digest, start + ROW.mtime) : undefined;
  }
}

/** How many keys a record without digests, and an origin, have at the least. Any other would be lost in a `PlainRecord`. */
const LEAST_KEYS = { record: 6, origin: 4 };

function isPlain(record: CatalogRecord, origin: Origin): boolean {
  return (
    record.origins.length === 1 &&
    origin.size === record.size &&
    origin.mtime === record.mtime &&
    Object.keys(origin).length === LEAST_KEYS.origin &&
    Object.keys(record).length ===
      LEAST_KEYS.record + Number(record.sha256 !== undefined) + Number(record.bare !== undefined)
  );
}

/** Gives a function that makes freshly parsed records small, as a plan holds all of them. They must not be spread or stored. */
export function recordCompactor(): (record: CatalogRecord) => CatalogRecord {
  const texts = new Map<string, string>();
  const once = (text: string): string => obtain(texts, text, String);
  let shared: Shared | undefined;
  let [page, used] = [Buffer.alloc(0), 0];
  return (record) => {
    for (const origin of record.origins) if (origin.path === record.path) origin.path = record.path;
    const [first] = record.origins;
    if (!first || !isPlain(record, first)) {
      record.root = once(record.root);
      for (const origin of record.origins) origin.source = once(origin.source);
      return record;
    }
    if (used + ROW.end > page.length) [page, used] = [Buffer.alloc(PAGE_BYTES), 0];
    const row = used;
    used += record.bare === undefined ? ROW.bare : ROW.end;
    const [{ root, arrived }, { source }, hasDigest] = [record, first, record.sha256 !== undefined];
    const fits = shared?.page === page && shared.hasDigest === hasDigest && shared.arrived === arrived;
    if (!fits || shared?.root !== root || shared.source !== source) shared = { root, source, arrived, hasDigest, page };
    return new PlainRecord(record, first, shared, row);
  };
}

export function hasDigest(record: CatalogRecord): boolean {
  return record instanceof PlainRecord ? record.hasDigest : record.sha256 !== undefined;
}

export function digestOfRecord(record: CatalogRecord): PackedDigest | undefined {
  if (record instanceof PlainRecord) return record.digest("latin1") as PackedDigest | undefined;
  return record.sha256 === undefined ? undefined : packDigest(record.sha256);
}
