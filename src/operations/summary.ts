import { obtain } from "../model/collections.js";
import type { Totals } from "../model/summary.js";
import { isBackup, spaceUseOf, weightOf } from "./effects.js";
import { type Change, kindOf, type Operation } from "./operation.js";

export interface OperationGroup {
  name: string;
  operations: number;
  bytes: number;
  first: (Operation | Change)[];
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

  add(operation: Operation | Change): void {
    const { totals } = this;
    const size = weightOf(operation);
    totals.operations++;
    // With the line after it, a backup is one update.
    if (!isBackup(operation)) totals[kindOf(operation).countedAs]++;
    const { copied = 0, freed } = spaceUseOf(operation);
    totals.bytesToCopy += copied;
    if (freed === "after a purge") totals.bytesFreed += size;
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
