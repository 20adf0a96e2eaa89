import { foldText, parentOf } from "../model/paths.js";
import { destinationOf, keeperOf, sizeOf, sourceOf, takesSpace } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { QueuedStep } from "./context.js";

const PORTION_STEPS = 4000;
/** Little enough to be redone after a crash, and to still be in the page cache when it is compared. */
const PORTION_BYTES = 1024 ** 3;
/** Reading a file for its digest takes a share of the time that copying it does. */
const SHARE_IF_NOT_COPIED = 0.25;

/** Cuts the steps into lists that can be held in memory. Steps of one set that follow each other stay together. */
export function* portionsOf(steps: Iterable<QueuedStep>): Generator<QueuedStep[]> {
  let portion: QueuedStep[] = [];
  let bytes = 0;
  for (const step of steps) {
    const { change } = step;
    const continuesSet = change.set !== undefined && change.set[0] === portion.at(-1)?.change.set?.[0];
    if ((portion.length >= PORTION_STEPS || bytes >= PORTION_BYTES) && !continuesSet) {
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
export function batchesOf(steps: readonly QueuedStep[]): QueuedStep[][] {
  const uses = new Map<string, PathUse>();
  const useOf = (path: string): PathUse => {
    let use = uses.get(path);
    if (!use) {
      const parent = path === "/" ? undefined : useOf(parentOf(path));
      uses.set(path, (use = { parent, read: 0, changed: 0, readBelow: 0, changedBelow: 0 }));
    }
    return use;
  };
  const recordUses = new Map<number, number>();
  const batches: QueuedStep[][] = [];
  for (const step of steps) {
    const { change } = step;
    const touched: [PathUse, boolean][] = [];
    // Some volumes take names that differ in case for one.
    const touch = (path: string | undefined, changes: boolean): unknown =>
      path && touched.push([useOf(foldText(path)), changes]);
    touch(sourceOf(change), kindOf(change).source !== "read");
    touch(destinationOf(change), true);
    touch(keeperOf(change)?.path ?? step.fallback, false);

    const record = change.id ?? step.catalog?.id;
    let batch = record === undefined ? 0 : (recordUses.get(record) ?? 0);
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
    if (record !== undefined) recordUses.set(record, batch + 1);
    (batches[batch] ??= []).push(step);
  }
  return batches;
}
