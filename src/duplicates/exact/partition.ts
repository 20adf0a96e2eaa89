import { groupBy } from "../../model/collections.js";
import { describeError } from "../../model/errors.js";
import { changedWhileRead, eachChunk, hashFile, holdsChunk } from "../../volumes/content.js";
import { type Disk, type OpenFile, withFile } from "../../volumes/disk.js";
import { sampleDigest } from "../../formats/fingerprints/sample.js";

interface PartitionOrder {
  size: number;
  paths: string[];
}

interface Partition {
  /** The sets of two or more with the same bytes, by index. */
  sets: number[][];
  unreadable: [index: number, why: string][];
}

/** Up to here, reading a file whole costs less than opening it a second time. */
const SMALL_FILE = 48 * 1024;
const ARENA_BYTES = 2 * 1024 * 1024;
const MOST_OPEN = 32;
let arena: Buffer | undefined;

class Partitioner implements Partition {
  readonly sets: number[][] = [];
  readonly unreadable: [number, string][] = [];
  readonly #disk: Disk;
  readonly #order: PartitionOrder;

  constructor(disk: Disk, order: PartitionOrder) {
    this.#disk = disk;
    this.#order = order;
  }

  inMemory(): void {
    const { size, paths } = this.#order;
    const memory = (arena ??= Buffer.allocUnsafeSlow(ARENA_BYTES));
    const read: number[] = [];
    for (let index = 0; index < paths.length; index++) {
      try {
        const bytes = memory.subarray(index * size, (index + 1) * size);
        if (withFile(this.#disk.open(paths[index] ?? ""), (file) => file.read(bytes, 0)) !== size)
          throw changedWhileRead();
        read.push(index);
      } catch (error) {
        this.unreadable.push([index, describeError(error)]);
      }
    }
    // The first bytes settle most comparisons without a call into native code.
    const compare = (a: number, b: number): number =>
      (memory[a * size] ?? 0) - (memory[b * size] ?? 0) ||
      memory.compare(memory, b * size, (b + 1) * size, a * size, (a + 1) * size);
    read.sort(compare);
    for (let start = 0, end = 1; start < read.length; start = end++) {
      while (end < read.length && compare(read[start] ?? 0, read[end] ?? 0) === 0) end++;
      if (end - start > 1) this.sets.push(read.slice(start, end));
    }
  }

  bySampleThenBytes(indexes: number[]): void {
    const sample = (path: string): number =>
      withFile(this.#disk.open(path), (file) => sampleDigest(file, this.#order.size));
    for (const [first, ...others] of this.#split(indexes, sample)) {
      if (first === undefined) continue;
      const same = new Set<number>();
      for (let start = 0; start < others.length; start += MOST_OPEN) {
        for (const index of this.#sameAs(first, others.slice(start, start + MOST_OPEN))) same.add(index);
      }
      if (same.size > 0) this.sets.push([first, ...same]);
      // Comparing the rest with each other in turn would take quadratic time.
      const failed = new Set(this.unreadable.map(([index]) => index));
      const rest = others.filter((index) => !same.has(index) && !failed.has(index));
      if (rest.length > 1)
        for (const set of this.#split(rest, (path) => hashFile(this.#disk, path))) this.sets.push(set);
    }
  }

  #split(indexes: number[], digest: (path: string) => unknown): number[][] {
    const groups = groupBy(this.#readEach(indexes, digest), ({ value }) => value);
    return [...groups.values()].filter((group) => group.length > 1).map((group) => group.map(({ index }) => index));
  }

  /** Reads `first` once, and the others in step with it. */
  #sameAs(first: number, others: number[]): number[] {
    const opened = this.#readEach(others, (path) => this.#disk.open(path));
    let same = opened;
    const holds = ({ index, value }: { index: number; value: OpenFile }, chunk: Buffer, position: number): boolean =>
      this.#readEach([index], () => holdsChunk(value, chunk, position))[0]?.value === true;
    try {
      const compared = this.#readEach([first], (path) =>
        withFile(this.#disk.open(path), (file) =>
          eachChunk(
            file,
            this.#order.size,
            (chunk, position) => (same = same.filter((other) => holds(other, chunk, position))).length > 0,
          ),
        ),
      );
      return compared.length === 0 ? [] : same.map(({ index }) => index);
    } finally {
      for (const { value } of opened) value.close();
    }
  }

  #readEach<Value>(indexes: number[], read: (path: string, index: number) => Value): { index: number; value: Value }[] {
    const results: { index: number; value: Value }[] = [];
    for (const index of indexes) {
      try {
        results.push({ index, value: read(this.#order.paths[index] ?? "", index) });
      } catch (error) {
        this.unreadable.push([index, describeError(error)]);
      }
    }
    return results;
  }
}

/** Sorts files of one size into sets with the same bytes, reading as little as it can. It keeps no digests. */
export function partition(disk: Disk, order: PartitionOrder): Partition {
  const partitioner = new Partitioner(disk, order);
  if (order.size <= SMALL_FILE && order.size * order.paths.length <= ARENA_BYTES) partitioner.inMemory();
  else partitioner.bySampleThenBytes(order.paths.map((_, index) => index));
  return { sets: partitioner.sets, unreadable: partitioner.unreadable };
}
