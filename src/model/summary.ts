import { obtain } from "./collections.js";
import { type Operation, weightOf, takesSpace } from "./operation.js";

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

const COUNTED_AS = {
  copy: "toAdd",
  hardlink: "toAdd",
  symlink: "toAdd",
  reflink: "toAdd",
  extract: "toAdd",
  write: "toAdd",
  move: "toMove",
  trash: "toRemove",
  unlink: "toRemove",
  touch: "toUpdate",
  note: "toUpdate",
} as const satisfies Record<Operation["op"], keyof Totals>;

export const OPERATION_KINDS = Object.keys(COUNTED_AS);

export interface OperationGroup {
  name: string;
  operations: number;
  bytes: number;
  first: Operation[];
}

/** A plan in a size that fits on a screen, however long it is. */
export class Summary {
  readonly totals: Totals = {
    operations: 0,
    toAdd: 0,
    toMove: 0,
    toRemove: 0,
    toUpdate: 0,
    bytesToCopy: 0,
    bytesFreed: 0,
  };
  readonly groups = new Map<string, OperationGroup>();
  readonly #keptOfEach: number;

  constructor(keptOfEach: number) {
    this.#keptOfEach = keptOfEach;
  }

  add(operation: Operation): void {
    const { totals } = this;
    const size = weightOf(operation);
    totals.operations++;
    totals[COUNTED_AS[operation.op]]++;
    const isFurtherName = operation.op === "move" && operation.otherNames && operation.room === 0;
    if (takesSpace(operation) && !isFurtherName) totals.bytesToCopy += size;
    if (operation.op === "trash" && !operation.shared) totals.bytesFreed += size;
    const group = obtain(this.groups, operation.group ?? "other", (name) => ({
      name,
      operations: 0,
      bytes: 0,
      first: [],
    }));
    if (group.operations++ < this.#keptOfEach) group.first.push(operation);
    group.bytes += size;
  }
}
