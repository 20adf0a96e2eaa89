const Cell = { stop: 0, mebibytesRead: 1 } as const;
const MEBIBYTE = 1024 * 1024;

/** What a pool and its threads tell each other in the middle of a job, when no message gets through. */
export class SharedState {
  readonly cells: Int32Array;
  #reached = 0;

  /** A thread is given the `cells` of its pool. */
  constructor(cells: Int32Array = new Int32Array(new SharedArrayBuffer(Object.keys(Cell).length * 4))) {
    this.cells = cells;
  }

  stop(): void {
    Atomics.store(this.cells, Cell.stop, 1);
  }

  get isStopped(): boolean {
    return Atomics.load(this.cells, Cell.stop) !== 0;
  }

  beginBatch(): void {
    this.#reached = 0;
  }

  /** A batch holds at most one large file. Only the farthest read counts, so comparing two copies counts as one. */
  noteRead(end: number): void {
    const further = Math.floor(end / MEBIBYTE) - this.#reached;
    if (further <= 0) return;
    this.#reached += further;
    Atomics.add(this.cells, Cell.mebibytesRead, further);
  }

  /** How much further all threads have come since the last call. */
  takeBytesRead(): number {
    return Atomics.exchange(this.cells, Cell.mebibytesRead, 0) * MEBIBYTE;
  }
}
