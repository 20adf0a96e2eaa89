export interface Totals {
  operations: number;
  /** Copies, links and other new entries. */
  toAdd: number;
  toMove: number;
  toRemove: number;
  /** Times to set, and records to update. */
  toUpdate: number;
  bytesToCopy: number;
  /** What a purge gives back afterwards. */
  bytesFreed: number;
}
