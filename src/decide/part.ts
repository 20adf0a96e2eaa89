import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize } from "../model/item.js";
import type { Statuses } from "../model/statuses.js";
import { type Decisions, hasPlace, type Ruled } from "./decisions.js";

/** The part of a config's files that a plan is made for. */
export interface Part {
  /** Whether its path and its source are among those that were asked for. */
  isNamed(item: Item): boolean;
  /** Without any, all rules count. */
  rules: ReadonlySet<string>;
}

type Grouped = Pick<Ruled, "settings" | "inventory" | "statuses" | "relations">;

/** A file and its companions are planned together, whichever of them is named. */
function isSetNamed(main: Item, { relations }: Grouped, part: Part): boolean {
  return part.isNamed(main) || relations.companionsOf(main).some((companion) => part.isNamed(companion));
}

/** A user's symlink is never skipped, as it must be pointed anew if its file moves. */
function newFiles({ inventory, statuses }: Grouped): Item[] {
  return [...itemsOf(inventory)].filter((item) => statuses.of(item) === "incoming" && item.type !== "symlink");
}

/** Skips the new files that are not named and cannot be copies of one that is, so that nothing is read of them. */
export function withoutUnrelated(grouped: Grouped, part: Part): Statuses {
  const { settings, inventory, statuses, relations } = grouped;
  if (settings.duplicates.similar !== "off") return statuses;
  const isNamed = (item: Item): boolean => isSetNamed(relations.mainOf(item), grouped, part);
  const sizes = new Set([...itemsOf(inventory)].filter(isNamed).map(contentSize));
  const isUnrelated = (item: Item): boolean => !isNamed(item) && !sizes.has(contentSize(relations.mainOf(item)));
  return statuses.skipping(newFiles(grouped).filter(isUnrelated), () => "notAsked");
}

/** The main files that were asked for, and the placed copies that new ones among them replace. */
export function filesOfPart(known: Ruled & Pick<Decisions, "duplicates" | "trimmed">, part: Part): Set<Item> {
  const { inventory, statuses, relations, verdicts, duplicates, trimmed } = known;
  const hasRule = (item: Item): boolean =>
    part.rules.size === 0 ||
    part.rules.has(verdicts.ruleOf(item)?.name ?? "") ||
    (trimmed.get(item)?.left.some(({ rule }) => part.rules.has(rule.name)) ?? false);
  const asked = new Set(
    [...itemsOf(inventory)].filter(
      (item) => !relations.following(item) && hasRule(item) && isSetNamed(item, known, part),
    ),
  );
  for (const [item, { keeper }] of duplicates.losers)
    if (statuses.of(item) === "managed" && statuses.of(keeper) === "incoming" && asked.has(keeper)) asked.add(item);
  return asked;
}

/**
 * The new files outside the part that have taken part in a choice of keepers, which must be made again without them.
 * A keeper that stays where it lies goes on counting, as it takes no operation.
 */
export function outsiders(decisions: Decisions): Item[] {
  const { relations, duplicates, part } = decisions;
  if (!part) return [];
  const keepers = [...duplicates.losers.values()].map(({ keeper }) => keeper);
  const staying = new Set(keepers.filter((keeper) => !hasPlace(keeper, decisions)));
  return newFiles(decisions).filter(
    (item) => !part.has(relations.mainOf(item)) && !staying.has(relations.mainOf(item)),
  );
}

/** What was decided on duplicates, as far as it concerns the part. */
export function keepersWithin<Keepers extends Pick<Decisions, "duplicates" | "questions" | "relations">>(
  keepers: Keepers,
  part: ReadonlySet<Item>,
): Keepers {
  const { duplicates, questions, relations } = keepers;
  const isInside = (item: Item): boolean => part.has(relations.mainOf(item));
  return {
    ...keepers,
    duplicates: { ...duplicates, losers: new Map([...duplicates.losers].filter(([item]) => isInside(item))) },
    questions: questions.filter(({ candidates }) => candidates.some(({ item }) => isInside(item))),
  };
}
