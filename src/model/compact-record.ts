import type { CatalogRecord, Origin } from "./catalog.js";
import { obtain } from "./collections.js";
import { packDigest, type PackedDigest, unpackDigest } from "./digest.js";

/** The record of a file that came from one place, as it was, with no more to remember. Most of a library has such. */
class PlainRecord implements CatalogRecord {
  readonly root: string;
  readonly path: string;
  readonly size: number;
  readonly mtime: number;
  readonly arrived: number;
  readonly digest: PackedDigest | undefined;
  readonly #source: string;
  readonly #from: string;

  constructor({ root, path, size, mtime, arrived, sha256 }: CatalogRecord, origin: Origin) {
    this.root = root;
    this.path = path;
    this.size = size;
    this.mtime = mtime;
    this.arrived = arrived;
    this.digest = sha256 === undefined ? undefined : packDigest(sha256);
    this.#source = origin.source;
    this.#from = origin.path;
  }

  get sha256(): string | undefined {
    return this.digest && unpackDigest(this.digest);
  }

  get origins(): Origin[] {
    return [{ source: this.#source, path: this.#from, size: this.size, mtime: this.mtime }];
  }
}

/** How many keys a record without `sha256`, and an origin, have at the least. Any other would be lost in a `PlainRecord`. */
const LEAST_KEYS = { record: 6, origin: 4 };

function isPlain(record: CatalogRecord, origin: Origin): boolean {
  return (
    record.origins.length === 1 &&
    origin.size === record.size &&
    origin.mtime === record.mtime &&
    Object.keys(origin).length === LEAST_KEYS.origin &&
    Object.keys(record).length === LEAST_KEYS.record + Number(record.sha256 !== undefined)
  );
}

/** Gives a function that makes freshly parsed records small, as a plan holds all of them. They must not be spread or stored. */
export function recordCompactor(): (record: CatalogRecord) => CatalogRecord {
  const texts = new Map<string, string>();
  const shared = (text: string): string => obtain(texts, text, String);
  return (record) => {
    record.root = shared(record.root);
    for (const origin of record.origins) {
      origin.source = shared(origin.source);
      if (origin.path === record.path) origin.path = record.path;
    }
    const [first] = record.origins;
    return first && isPlain(record, first) ? new PlainRecord(record, first) : record;
  };
}

export function digestOfRecord(record: CatalogRecord): PackedDigest | undefined {
  if (record instanceof PlainRecord) return record.digest;
  return record.sha256 === undefined ? undefined : packDigest(record.sha256);
}
