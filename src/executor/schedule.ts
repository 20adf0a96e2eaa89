import { foldText, parentOf } from "../model/paths.js";
import { destinationOf, keeperOf, sizeOf, sourceOf, takesSpace } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { QueuedStep } from "./context.js";

/** Its bytes are few enough for three to be redone after a crash, and to still be in the page cache when they are compared. */
export const LARGEST_PORTION = { steps: 4000, bytes: 1024 ** 3 };
/** Reading a file for its digest takes a share of the time that copying it does. */
const SHARE_IF_NOT_COPIED = 0.25;

/** Cuts the steps into lists that can be held in memory. Steps of one set that follow each other stay together. */
export function* portionsOf(steps: Iterable<QueuedStep>): Generator<QueuedStep[]> {
  let portion: QueuedStep[] = [];
  let bytes = 0;
  for (const step of steps) {
    const { change } = step;
    const continuesSet = change.set !== undefined && change.set[0] === portion.at(-1)?.change.set?.[0];
    if ((portion.length >= LARGEST_PORTION.steps || bytes >= LARGEST_PORTION.bytes) && !continuesSet) {
      yield portion;
      [portion, bytes] = [[], 0];
    }
    portion.push(step);
    bytes += sizeOf(change) * (takesSpace(change) ? 1 : SHARE_IF_NOT_COPIED);
  }
  if (portion.length > 0) yield portion;
}

/** For one path, the number of batches that must pass before it may be read, or changed. */
interface PathUse {
  parent: PathUse | undefined;
  read: number;
  changed: number;
  readBelow: number;
  changedBelow: number;
}

/**
 * Sorts steps into batches that run one after the other. A step comes after each earlier one that changes what it
 * touches, its catalog record included, or reads what it changes. So the steps of one batch can run in any order,
 * with one sync for them all.
 */
export class Schedule {
  readonly batches: QueuedStep[][] = [];
  readonly #uses = new Map<string, PathUse>();
  readonly #recordUses = new Map<number, number>();

  constructor(steps: readonly QueuedStep[]) {
    for (const step of steps) (this.batches[this.#place(step)] ??= []).push(step);
  }

  /** Whether no step of either would have to wait for one of the other. */
  isIndependentOf(other: Schedule): boolean {
    const disturbs = (one: PathUse, another: PathUse): boolean =>
      one.changed > 0 || (one.changedBelow > 0 && another.read > 0);
    for (const [path, own] of this.#uses) {
      const others = other.#uses.get(path);
      if (others && (disturbs(own, others) || disturbs(others, own))) return false;
    }
    return ![...this.#recordUses.keys()].some((record) => other.#recordUses.has(record));
  }

  /** Notes what a step touches, and gives the number of its batch. */
  #place(step: QueuedStep): number {
    const { change } = step;
    const touched: [PathUse, boolean][] = [];
    // Some volumes take names that differ in case for one.
    const touch = (path: string | undefined, changes: boolean): unknown =>
      path && touched.push([this.#useOf(foldText(path)), changes]);
    touch(sourceOf(change), kindOf(change).source !== "read");
    touch(destinationOf(change), true);
    touch(keeperOf(change)?.path ?? step.fallback, false);

    const record = change.id ?? step.catalog?.id;
    let batch = record === undefined ? 0 : (this.#recordUses.get(record) ?? 0);
    for (const [use, changes] of touched) {
      batch = Math.max(batch, use.changedBelow, changes ? use.readBelow : 0);
      for (let at: PathUse | undefined = use; at; at = at.parent)
        batch = Math.max(batch, at.changed, changes ? at.read : 0);
    }
    for (const [use, changes] of touched) {
      const [own, below] = changes ? (["changed", "changedBelow"] as const) : (["read", "readBelow"] as const);
      use[own] = Math.max(use[own], batch + 1);
      for (let at = use.parent; at && at[below] <= batch; at = at.parent) at[below] = batch + 1;
    }
    if (record !== undefined) this.#recordUses.set(record, batch + 1);
    return batch;
  }

  #useOf(path: string): PathUse {
    let use = this.#uses.get(path);
    if (!use) {
      const parent = path === "/" ? undefined : this.#useOf(parentOf(path));
      this.#uses.set(path, (use = { parent, read: 0, changed: 0, readBelow: 0, changedBelow: 0 }));
    }
    return use;
  }
}
