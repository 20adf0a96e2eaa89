import { rank, type Ranking } from "../../duplicates/rank.js";
import { liesInTrash } from "../../duplicates/trash-cans.js";
import type { FactBook } from "../../facts/book.js";
import { BY_CHOICE, isChosenCopy } from "../../model/choices.js";
import type { Item } from "../../model/item-table.js";
import { isWithin } from "../../model/paths.js";
import { goesByContent } from "../../rules/keep.js";
import { type Duplicates, isContender, type Ruled, targetOf } from "../decisions.js";

/** What counts before `keep` does, best first. Each is also the reason that a plan gives. */
const PRECEDENCE = [
  BY_CHOICE,
  "protected",
  "already in the target",
  "already placed",
  "already in its target",
  "taken by a rule",
  "not a duplicate itself",
  "a duplicate itself",
  "in a trash",
] as const;

export function precedenceOf(item: Item, ruled: Ruled): (typeof PRECEDENCE)[number] {
  const { statuses, verdicts } = ruled;
  const role = item.managed?.record.role;
  const chosen = ruled.relations.chosen.get(item);
  // A redirected duplicate that is given a place does not push its keeper out.
  if (chosen?.keep || (isChosenCopy(chosen) && role !== "redirected")) return BY_CHOICE;
  if (liesInTrash(item)) return "in a trash";
  if (verdicts.isProtected(item) && !(role === "link" && item.type === "symlink")) return "protected";
  if (statuses.of(item) === "foreign") return "already in the target";
  if (role === "redirected" || role === "link") return "a duplicate itself";
  if (item.managed) return "already placed";
  const target = verdicts.wantedBy(item) === undefined ? undefined : targetOf(item, ruled);
  if (!target) return "not a duplicate itself";
  return isWithin(item.folder.path, target.path) ? "already in its target" : "taken by a rule";
}

/** Ranks identical files by `keep` alone. Call it inside `FactBook.resolve`. */
export function rankByKeep(items: readonly Item[], { settings, relations }: Ruled, book: FactBook): Ranking {
  const criteria = settings.keep.filter((criterion) => !goesByContent(criterion));
  return rank(items, criteria, (item) => book.subject(item, relations));
}

/** Ranks identical files as a plan does. Call it inside `FactBook.resolve`. */
export function rankIdentical(items: readonly Item[], ruled: Ruled, book: FactBook): Ranking {
  const levels = items.map((item) => PRECEDENCE.indexOf(precedenceOf(item, ruled)));
  const best = levels.reduce((a, b) => Math.min(a, b));
  const leading = items.filter((_, index) => levels[index] === best);
  return rankByKeep(leading, ruled, book);
}

/** The one of these identical files that the decisions keep; of several, the best. Call it inside `FactBook.resolve`. */
export function keeperAmong(
  copies: readonly Item[],
  decided: Ruled & { duplicates: Pick<Duplicates, "losers" | "deleted"> },
  book: FactBook,
): Item {
  const { losers, deleted } = decided.duplicates;
  const kept = copies.filter((item) => !losers.has(item));
  // No plan takes content that the user has deleted, so it does not count that a rule would.
  const isDeleted = kept.some((item) => deleted.has(item));
  if (isDeleted && kept.every((item) => item.statusAtScan === "incoming" && !decided.verdicts.isProtected(item)))
    return rankByKeep(kept, decided, book).winner;
  const contenders = kept.filter((item) => isContender(item, decided));
  const field = [contenders, kept].find(({ length }) => length > 0) ?? copies;
  return field.length === 1 ? (field[0] as Item) : rankIdentical(field, decided, book).winner;
}
