import { isUnfinished, undoOf } from "../../executor/run-state.js";
import type { Run } from "../../model/journal.js";
import { counted } from "../../model/quantities.js";
import { destinationOf, keeperOf, sizeOf, sourceOf } from "../../operations/effects.js";
import type { Operation } from "../../operations/operation.js";
import type { Plan } from "../../operations/plan-lines.js";
import { digestPlanFile, type SavedPlan } from "../../store/plan-file.js";
import { Journal } from "../../store/journal.js";
import { using } from "../session.js";
import type { Standing } from "./reviewed.js";

/** What an operation does, and to which state of its file. Digests are left out: a plan has those that were at hand. */
function essenceOf(operation: Operation): string {
  const mtime = "mtime" in operation ? operation.mtime : undefined;
  const paths = [sourceOf(operation), destinationOf(operation), keeperOf(operation)?.path];
  const written =
    "tags" in operation ? operation.tags : "text" in operation ? operation.text : operation.record?.written?.tags;
  return [operation.op, ...paths, sizeOf(operation), mtime, JSON.stringify(written)].join("\0");
}

/** How many operations of a plan a later one lacks, and how many it has in addition. */
export function compareOperations(
  earlier: Iterable<Operation>,
  later: Iterable<Operation>,
): { lost: number; gained: number } {
  const surplus = new Map<string, number>();
  for (const [operations, sign] of [
    [earlier, 1],
    [later, -1],
  ] as const) {
    for (const operation of operations) {
      const key = essenceOf(operation);
      surplus.set(key, (surplus.get(key) ?? 0) + sign);
    }
  }
  const difference = { lost: 0, gained: 0 };
  for (const count of surplus.values()) difference[count > 0 ? "lost" : "gained"] += Math.abs(count);
  return difference;
}

export function standingOfRun(run: Run, runs: readonly Run[]): Standing | undefined {
  const undo = undoOf(runs, run);
  return undo && { is: undo.status === "done" ? "undone" : "partly undone", run: run.id, at: undo.started };
}

/** What has become of a saved plan. `fresh` is the plan that its config gives now, if it gives one. */
export async function standingOfPlan(plan: SavedPlan, fresh: Plan | undefined): Promise<Standing | undefined> {
  const digest = await digestPlanFile(plan.file);
  const runs = await using(await Journal.openIfPresent(plan.header.state), (journal) => journal?.runs() ?? []);
  const run = runs.findLast((each) => each.plan?.digest === digest);
  if (run) {
    const is = isUnfinished(run) || run.left > 0 ? "partly applied" : "applied";
    return standingOfRun(run, runs) ?? { is, run: run.id, at: run.started };
  }
  if (!fresh) return { is: "outdated", why: "Its config gives no plan any more." };
  const { configDigest = fresh.header.configDigest } = plan.header;
  if (configDigest !== fresh.header.configDigest) return { is: "outdated", why: "The config has changed since." };
  const { lost, gained } = compareOperations(plan.operations, fresh.operations);
  if (lost === 0) return gained > 0 ? { is: "incomplete", more: gained } : undefined;
  return {
    is: "outdated",
    why: `Files or choices have changed since: a new plan differs in ${counted(lost, "change")}.`,
  };
}
