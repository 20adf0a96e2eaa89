import type { Item } from "../model/item-table.js";
import type { Questions } from "./questions.js";

/** Two different files bound for one path, under `conflicts: ask`. */
export interface Conflict {
  item: Item;
  path: string;
  /** The file that has the path. */
  holder: Item;
  /** The holder does not lie there yet: the same plan would bring it. */
  isPlanned: boolean;
}

/** What has been answered for each file. One that is to `skip` gives way even if its path turns out to be free. */
export type ConflictChoices = ReadonlyMap<Item, "rename" | "skip" | "overwrite">;

/** Adds the choices for these conflicts. Where several files want one path, each meets the winner of those before it. */
export async function chooseInConflicts(
  conflicts: readonly Conflict[],
  questions: Questions,
  earlier: ConflictChoices,
): Promise<ConflictChoices> {
  await questions.prepare([...new Set(conflicts.flatMap(({ item, holder }) => [holder, item]))]);
  const choices = new Map(earlier);
  const winners = new Map<string, Item>();
  for (const conflict of conflicts) {
    const { item, path } = conflict;
    const [holder, isPlanned] = [winners.get(path) ?? conflict.holder, winners.has(path) || conflict.isPlanned];
    const choice = questions.choose("conflict", [holder, item], undefined, path);
    if (choice !== item) {
      choices.set(item, typeof choice === "string" ? "rename" : "skip");
      continue;
    }
    choices.set(item, isPlanned ? (choices.get(holder) ?? "rename") : "overwrite");
    if (isPlanned) choices.set(holder, "skip");
    winners.set(path, item);
  }
  return choices;
}
