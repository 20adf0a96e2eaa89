import { foldText, parentOf } from "../model/paths.js";
import { destinationOf, keeperOf, sizeOf, sourceOf, takesSpace } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import type { Order } from "./context.js";

const WINDOW_STEPS = 4000;
/** Little enough to be redone after a crash, and to still be in the page cache when it is compared. */
const WINDOW_BYTES = 1024 ** 3;
/** Reading a file for its digest takes a share of the time that copying it does. */
const SHARE_IF_NOT_COPIED = 0.25;

/** Cuts the steps into lists that can be held in memory. Steps of one set that follow each other stay together. */
export function* windowsOf(orders: Iterable<Order>): Generator<Order[]> {
  let window: Order[] = [];
  let bytes = 0;
  for (const order of orders) {
    const { change } = order;
    const continuesSet = change.set !== undefined && change.set[0] === window.at(-1)?.change.set?.[0];
    if ((window.length >= WINDOW_STEPS || bytes >= WINDOW_BYTES) && !continuesSet) {
      yield window;
      [window, bytes] = [[], 0];
    }
    window.push(order);
    bytes += sizeOf(change) * (takesSpace(change) ? 1 : SHARE_IF_NOT_COPIED);
  }
  if (window.length > 0) yield window;
}

/** For one path, the number of waves that must pass before it may be read, or changed. */
interface Use {
  parent: Use | undefined;
  read: number;
  changed: number;
  readBelow: number;
  changedBelow: number;
}

/**
 * Sorts steps into waves that run one after the other. A step comes after each earlier one that changes what it
 * touches, its catalog record included, or reads what it changes. So the steps of one wave can run in any order,
 * with one sync for them all.
 */
export function wavesOf(orders: readonly Order[]): Order[][] {
  const uses = new Map<string, Use>();
  const useOf = (path: string): Use => {
    let use = uses.get(path);
    if (!use) {
      const parent = path === "/" ? undefined : useOf(parentOf(path));
      uses.set(path, (use = { parent, read: 0, changed: 0, readBelow: 0, changedBelow: 0 }));
    }
    return use;
  };
  const recordUses = new Map<number, number>();
  const waves: Order[][] = [];
  for (const order of orders) {
    const { change } = order;
    const touched: [Use, boolean][] = [];
    // Some volumes take names that differ in case for one.
    const touch = (path: string | undefined, changes: boolean): unknown =>
      path && touched.push([useOf(foldText(path)), changes]);
    touch(sourceOf(change), kindOf(change).source !== "read");
    touch(destinationOf(change), true);
    touch(keeperOf(change)?.path ?? order.fallback, false);

    const record = change.id ?? order.catalog?.id;
    let wave = record === undefined ? 0 : (recordUses.get(record) ?? 0);
    for (const [use, changes] of touched) {
      wave = Math.max(wave, use.changedBelow, changes ? use.readBelow : 0);
      for (let at: Use | undefined = use; at; at = at.parent) wave = Math.max(wave, at.changed, changes ? at.read : 0);
    }
    for (const [use, changes] of touched) {
      const [own, below] = changes ? (["changed", "changedBelow"] as const) : (["read", "readBelow"] as const);
      use[own] = Math.max(use[own], wave + 1);
      for (let at = use.parent; at && at[below] <= wave; at = at.parent) at[below] = wave + 1;
    }
    if (record !== undefined) recordUses.set(record, wave + 1);
    (waves[wave] ??= []).push(order);
  }
  return waves;
}
