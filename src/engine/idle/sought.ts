import { type CatalogRecord, fingerprintInKey } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import type { Scan } from "../complete-survey.js";
import { Flag, keyOfDigest, keyOfPath } from "./last-plan.js";
import { LIMITS } from "./limits.js";
import type { Selection } from "./selection.js";

/** The sizes of all that a record speaks of: its file, as it is and was, each copy, and its main file. */
export function sizesIn({ type, size, original, origins, companion }: CatalogRecord): number[] {
  const sizes = origins.map((origin) => origin.size);
  if (type === undefined) sizes.push(size);
  if (original) sizes.push(original.size);
  if (companion) sizes.push(fingerprintInKey(companion.of).size);
  return sizes;
}

/** The contents that a plan must find again, wherever the last plan has seen them. */
export class Sought {
  readonly #selection: Selection;
  /** Sizes, and the `keyOfPath` of new files. They find all but the hashed files. */
  readonly #keys = new Set<number>();
  /** The sizes of contents whose digest is not known. They also find the hashed files. */
  readonly #unhashed = new Set<number>();
  readonly #digests = new Set<number>();
  readonly #files: Item[] = [];

  constructor(selection: Selection) {
    this.#selection = selection;
  }

  /** That of a new file, at which a record may have had its own. */
  addPath(path: string): void {
    this.#keys.add(keyOfPath(path));
  }

  addContent(size: number, sha256?: string): void {
    this.#keys.add(size);
    if (sha256 === undefined) this.#unhashed.add(size);
    else this.#digests.add(keyOfDigest(sha256));
  }

  addFile(item: Item): void {
    if (item.type !== "file") return;
    // All hashed files with its bytes are in its group.
    if (this.#selection.hadFlag(item, Flag.hashed)) this.#keys.add(item.size);
    else this.#files.push(item);
  }

  addRecord(record: CatalogRecord): void {
    const versions = record.type === undefined && !record.companion ? [record, record.original] : [];
    for (const size of sizesIn(record)) {
      const known = versions.filter((version) => version?.size === size);
      for (const version of known.length > 0 ? known : [undefined]) this.addContent(size, version?.sha256);
    }
  }

  /** Adds what the file and the others of its group hold. */
  addGroupOf(item: Item): void {
    const { fileGroups, fileSizes, fileFlags, keys, keyGroups } = this.#selection.last;
    const group = fileGroups[this.#selection.rowOf(item) ?? -1];
    if (group === undefined) return this.addFile(item);
    for (let row = -1; (row = keyGroups.indexOf(group, row + 1)) >= 0;) this.addContent(keys[row] as number);
    for (let row = -1; (row = fileGroups.indexOf(group, row + 1)) >= 0;) {
      const size = fileSizes[row] as number;
      if ((fileFlags[row] as number) & Flag.hashed) this.#keys.add(size);
      else if (size >= 0) this.addContent(size);
    }
  }

  async takeHolders(scan: Scan): Promise<void> {
    await this.#hashFiles(scan);
    if (this.#keys.size === 0) return;
    const selection = this.#selection;
    const { fileSizes, fileFlags, fileGroups, keys, keyGroups, recordDigests, recordGroups } = selection.last;
    for (let row = 0; row < fileSizes.length; row++) {
      const sizes = (fileFlags[row] as number) & Flag.hashed ? this.#unhashed : this.#keys;
      if (sizes.size > 0 && sizes.has(fileSizes[row] as number)) selection.takeGroup(fileGroups[row] as number);
    }
    for (let row = 0; row < keys.length; row++)
      if (this.#keys.has(keys[row] as number)) selection.takeGroup(keyGroups[row] as number);
    for (let row = 0; this.#digests.size > 0 && row < recordDigests.length; row++)
      if (this.#digests.has(recordDigests[row] as number)) selection.takeGroup(recordGroups[row] as number);
  }

  /** Hashes the files of a size if that is quicker than to decide on all hashed files that have it. */
  async #hashFiles({ book: { reader }, holdsBack }: Scan): Promise<void> {
    const { fileSizes, fileFlags } = this.#selection.last;
    const bySize = groupBy(this.#files, ({ size }) => size);
    const spared = new Map([...bySize.keys()].map((size) => [size, 0]));
    for (let row = 0; spared.size > 0 && row < fileSizes.length; row++) {
      const size = fileSizes[row] as number;
      const count = spared.get(size);
      if (count !== undefined && (fileFlags[row] as number) & Flag.hashed) spared.set(size, count + 1);
    }
    const isWorthIt = ({ size }: Item): boolean =>
      size * (bySize.get(size)?.length ?? 0) < (spared.get(size) ?? 0) * LIMITS.bytesOfOneFile;
    const mayBeRead = (item: Item): boolean =>
      !item.skippedAtScan && !item.details?.inUse && !(item.statusAtScan === "incoming" && holdsBack?.(item));
    const hashed = new Set(this.#files.filter((item) => isWorthIt(item) && mayBeRead(item)));
    await reader.tryDigests(hashed);
    for (const item of this.#files)
      this.addContent(item.size, hashed.has(item) ? reader.known(item, "sha256") : undefined);
  }
}
