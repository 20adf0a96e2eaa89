import { innermostRoot, printable } from "../model/paths.js";
import { changesSource, keeperOf, sourceOf } from "../operations/effects.js";
import { kindOf, type Operation } from "../operations/operation.js";
import type { Survey } from "./survey.js";

/**
 * With records lacking, the wrong files could move or go. A plan that only adds to their target does no harm, as long as
 * it writes no record for a file that lies there: that would outrank the one that could not be read.
 */
export function unlessInDoubt(
  operations: Iterable<Operation>,
  { inDoubt, inventory, book }: Survey,
): Iterable<Operation> {
  if (inDoubt.length === 0) return operations;
  const doubtAt = (path: string | undefined): string | undefined =>
    inDoubt.find((target) => target === innermostRoot(inventory.roots, path ?? "")?.path);
  const rewritesRecord = (operation: Operation): boolean =>
    kindOf(operation).source === "recorded" && doubtAt(sourceOf(operation)) !== undefined;
  const heirs = new Set<string | undefined>();
  for (const operation of operations) if (rewritesRecord(operation)) heirs.add(sourceOf(operation));

  for (const operation of operations) {
    const keeper = keeperOf(operation)?.path;
    // What a keeper inherits can wait only while the duplicate stays, and a set is done whole.
    const cannotWait = changesSource(operation) || (rewritesRecord(operation) && operation.set !== undefined);
    const target =
      (cannotWait ? doubtAt(sourceOf(operation)) : undefined) ?? (heirs.has(keeper) ? doubtAt(keeper) : undefined);
    if (target === undefined) continue;
    book.reader.progress.problem(
      `Nothing is planned, as files in ${printable(target)} would change while some of its records cannot be read.`,
      "See to the records first, as the warning says.",
      target,
    );
    return [];
  }
  return {
    *[Symbol.iterator]() {
      for (const operation of operations) if (!rewritesRecord(operation)) yield operation;
    },
  };
}
