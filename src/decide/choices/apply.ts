import type { Reader } from "../../facts/reader.js";
import { union } from "../../model/carried.js";
import { isPinned } from "../../model/catalog.js";
import type { Choice, ChoiceKind, Chosen } from "../../model/choices.js";
import { addTo } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { presentOrigin } from "../../model/item.js";
import { RelationsDraft } from "../../model/relations.js";
import type { Ruled } from "../decisions.js";
import { findHolders } from "./holders.js";

/** What each choice adds to what is chosen for a file. Of two that contradict each other, the later counts. */
const EFFECTS: Record<ChoiceKind, (value: string | undefined, earlier: Chosen, isNamed: boolean) => Chosen> = {
  keep: () => ({ keep: true, keepAll: false }),
  "keep-all": () => ({ keepAll: true, keep: false }),
  leave: () => ({ leave: true, to: undefined }),
  to: (to, _, isNamed) => ({ to, isNamed, leave: false }),
  taken: (taken) => ({ taken }),
  album: (album = "", { albums }) => ({ albums: union(albums ?? [], [album]) ?? [] }),
};

export interface WithChoices extends Pick<Ruled, "statuses" | "relations"> {
  /** The choices that hold for each file. */
  readonly choices: ReadonlyMap<Item, readonly Choice[]>;
}

/** Finds the files that the user has decided on. With no choices, it looks at no file. */
export async function applyChoices(
  all: readonly Choice[],
  known: Pick<Ruled, "inventory" | "statuses" | "relations">,
  reader: Reader,
): Promise<WithChoices> {
  const choices = new Map<Item, Choice[]>();
  if (all.length === 0) return { statuses: known.statuses, relations: known.relations, choices };
  const chosen = new Map<Item, Chosen>();
  const unpinned: Item[] = [];
  for (const [choice, { items, areNamed }] of await findHolders(all, known, reader)) {
    for (const item of items) {
      const earlier = chosen.get(item) ?? {};
      chosen.set(item, { ...earlier, ...EFFECTS[choice.choice](choice.value, earlier, areNamed) });
      addTo(choices, item, choice);
      if (isPinned(item.managed) && choice.pinnedAt === presentOrigin(item).path)
        unpinned.push(item, ...known.relations.companionsOf(item).filter(({ managed }) => isPinned(managed)));
    }
  }
  const relations = new RelationsDraft(known.relations, chosen);
  // A companion that is to stay cannot follow a file that may go.
  for (const [item, { leave }] of chosen)
    if (leave && !chosen.get(relations.mainOf(item))?.leave) relations.detach(item);
  return { statuses: known.statuses.unpinning(unpinned), relations, choices };
}
