import type { Reader } from "../../facts/reader.js";
import { gainCarried } from "../../model/carried.js";
import type { Carried } from "../../model/catalog.js";
import { attachCompanion, companionAt, endingOf, withEnding } from "../../model/companions.js";
import { companionsOf, detailsOf, isMovable, type Item } from "../../model/item.js";
import { extensionOf } from "../../model/paths.js";
import { isSidecarExtension } from "./kinds.js";

/** The files of read-only sources that were brought in before, each with the placed file if that is still there. */
type Settled = ReadonlyMap<Item, Item | undefined>;

/** When a duplicate became a link, its keeper took those of its companions that it lacked, and no others. */
function wasPassedOver(companion: Item, { managed }: Item): boolean {
  return managed?.record.role === "link" && !isMovable(companion) && companion.ctime <= managed.record.arrived * 1000;
}

/** Ties companions and facts to a main file, or to what an earlier run has made of it. */
export class Joiner {
  readonly #settled: Settled;
  /** Companions that have come after their main file was placed. */
  readonly #late = new Map<Item, { main: Item; tail: string }>();

  constructor(settled: Settled) {
    this.#settled = settled;
  }

  /** Whether it lies in a source, and is new or was brought in before. */
  isFromSource(item: Item): boolean {
    return item.standing === "incoming" || this.#settled.has(item);
  }

  isNew(item: Item): boolean {
    return item.standing === "incoming" && !this.#settled.has(item);
  }

  /** Says whether the companion is accounted for. */
  join(found: Item, companion: Item, tail: string): boolean {
    if (this.#settled.has(companion)) return true;
    const own = this.#present(found);
    if (!own) return false;
    // The sidecar of a RAW's JPEG follows the RAW.
    const main = (own.details?.companionOf ?? this.#late.get(own))?.main ?? own;
    const ownTail = withEnding(tail, endingOf(found), endingOf(own));
    if (main.standing === "bystander" || companionsOf(companion).length > 0) return false;
    if (wasPassedOver(companion, main)) companion.standing = "bystander";
    else if (main.managed) this.#late.set(companion, { main, tail: ownTail });
    else attachCompanion(main, companion, ownTail);
    return true;
  }

  carry(found: Item, carried: Carried): void {
    const item = this.#present(found);
    if (item?.managed) gainCarried(item, [carried]);
    else if (item) detailsOf(item).carried = carried;
  }

  /** A late companion comes unless the main file has the same already. */
  async finish(reader: Reader): Promise<void> {
    const rivalled = [...this.#late].filter(([, { main, tail }]) => companionAt(main, tail));
    await reader.read(
      rivalled.flatMap(([companion, { main }]) => [companion, ...companionsOf(main)]),
      "sha256",
    );
    for (const [companion, { main, tail }] of this.#late) {
      const extension = extensionOf(companion.name);
      const isSame = (other: Item): boolean => reader.known(other, "sha256") === reader.known(companion, "sha256");
      if (!companionAt(main, tail)) attachCompanion(main, companion, tail);
      // Each export counts an item's views anew, and what else its sidecar says is in the catalog by now.
      else if (extension === "json") companion.standing = "bystander";
      else if (!isSidecarExtension(extension)) continue;
      else if (companionsOf(main).some(isSame)) companion.standing = "bystander";
      else attachCompanion(main, companion, tail);
    }
  }

  #present(item: Item): Item | undefined {
    return this.#settled.has(item) ? this.#settled.get(item) : item;
  }
}
