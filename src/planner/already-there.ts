import { posix } from "node:path";
import type { Decisions } from "../decide/decisions.js";
import { addTo, obtain } from "../model/collections.js";
import { Item } from "../model/item-table.js";
import { linkDestination, pathOf } from "../model/item.js";
import type { Draft } from "./draft.js";
import type { PlannedFolder } from "./planned-tree.js";
import type { Placement } from "./tasks.js";

/** A text that is equal for entries that hold the same; `undefined` if no other entry does. */
function signatureOf(item: Item, { contents, trimmed }: Decisions): string | undefined {
  if (item.type === "symlink") return `link ${linkDestination(item)}`;
  if (item.type === "file") return item.size === 0 ? "empty" : contents.of(item)?.toString();
  const unit = item.details?.unit;
  // The digest of a unit covers exact times, which a coarse volume rounds. So sizes and a rounded time are compared.
  const time = Math.floor(item.mtime / 2e6);
  return unit?.tree
    ? `unit ${trimmed.get(item)?.files ?? unit.files} ${trimmed.get(item)?.size ?? item.size} ${time}`
    : undefined;
}

/**
 * Finds entries that an earlier run made, when the catalog that knew of them is gone. Duplicate groups do that
 * for ordinary files; this is for the rest: empty files, links, units, and files that are copies on purpose.
 */
export class AlreadyThere {
  readonly #draft: Draft;
  readonly #rows = new Map<PlannedFolder, Map<string, Map<string | undefined, Item[]>>>();
  readonly found = new Set<Item>();

  constructor(draft: Draft) {
    this.#draft = draft;
  }

  /** The entry that already is what `placement` would make, among the names that it could get. Each counts once. */
  find(placement: Placement, folder: PlannedFolder, nameFor: (number: number) => string): Item | undefined {
    if (placement.transfer === "move" || placement.more?.replaces || !folder.occupant(nameFor(1))) return undefined;
    const row = obtain(
      obtain(this.#rows, folder, () => new Map<string, Map<string | undefined, Item[]>>()),
      nameFor(1),
      () => this.#listRow(folder, nameFor),
    );
    // Once the catalog is gone, a file that came in as the keeper looks like a duplicate of its own copy.
    const asKeeper =
      placement.more?.role === "link"
        ? [signatureOf(placement.item, this.#draft.decisions), `link ${pathOf(placement.item)}`]
        : [];
    const match = [this.#signatureToMake(placement, folder), ...asKeeper]
      .map((wanted) => (wanted === undefined ? undefined : row.get(wanted)))
      .find((entries) => entries?.length)
      ?.shift();
    if (match) this.found.add(match);
    return match;
  }

  #listRow(folder: PlannedFolder, nameFor: (number: number) => string): Map<string | undefined, Item[]> {
    const row = new Map<string | undefined, Item[]>();
    for (let number = 1, occupant; (occupant = folder.occupant(nameFor(number))); number++) {
      if (!(occupant instanceof Item) || occupant.managed) continue;
      if (this.#draft.decisions.statuses.of(occupant) !== "incoming" || !this.#draft.tasks.has(occupant))
        addTo(row, signatureOf(occupant, this.#draft.decisions), occupant);
    }
    return row;
  }

  #signatureToMake({ item, transfer, more }: Placement, folder: PlannedFolder): string | undefined {
    if (more?.view?.text !== undefined) return undefined;
    if (transfer === "symlink")
      return `link ${more?.madeFrom ? (this.#draft.finalPath(more.madeFrom) ?? "") : pathOf(item)}`;
    return item.type === "symlink"
      ? `link ${posix.resolve(folder.path, item.details?.link ?? "")}`
      : signatureOf(item, this.#draft.decisions);
  }
}
