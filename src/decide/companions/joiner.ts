import type { Reader } from "../../facts/reader.js";
import { isSidecarExtension } from "../../formats/companion-names.js";
import type { Carried } from "../../model/catalog.js";
import { withEnding } from "../../model/companions.js";
import type { Item } from "../../model/item-table.js";
import { extensionOf, joinPath } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import { RelationsDraft } from "../../model/relations.js";
import type { SkipReason, Status } from "../../model/status.js";
import type { SidecarJoiner } from "../../sources/source-type.js";
import type { Imported } from "../imported.js";

/** Ties companions and facts to a main file, or to what an earlier run has made of it. */
export class Joiner implements SidecarJoiner {
  readonly relations = new RelationsDraft();
  /** The sidecars whose main file was not found. */
  readonly orphans = new Set<Item>();
  readonly skipped = new Map<Item, SkipReason>();
  readonly notices: Notice[] = [];
  readonly #imported: Imported;
  /** Companions that have come after their main file was placed. */
  readonly #late = new Map<Item, { main: Item; tail: string }>();

  constructor(imported: Imported) {
    this.#imported = imported;
  }

  statusOf(item: Item): Status {
    return this.skipped.has(item) ? "skipped" : this.#imported.statuses.of(item);
  }

  isImported(item: Item): boolean {
    return this.#imported.records.has(item);
  }

  /** Whether it lies in a source, and is new or was brought in before. */
  isFromSource(item: Item): boolean {
    return this.isNew(item) || this.isImported(item);
  }

  isNew(item: Item): boolean {
    return this.statusOf(item) === "incoming";
  }

  hasCompanion(main: Item, tail: string): boolean {
    return this.relations.companionAt(main, tail) !== undefined;
  }

  /** Says whether the companion is accounted for. */
  join(found: Item, companion: Item, tail: string): boolean {
    const { relations } = this;
    if (this.isImported(companion)) return true;
    const own = this.#present(found);
    if (!own) return false;
    // The sidecar of a RAW's JPEG follows the RAW.
    const main = (relations.following(own) ?? this.#late.get(own))?.main ?? own;
    const ownTail = withEnding(tail, relations.endingOf(found), relations.endingOf(own));
    if (this.statusOf(main) === "skipped" || relations.companionsOf(companion).length > 0) return false;
    if (this.#wasLeftByLink(companion, main)) this.skipSpare(companion);
    else if (main.managed) this.#late.set(companion, { main, tail: ownTail });
    else relations.attach(main, companion, ownTail);
    return true;
  }

  carry(found: Item, carried: Carried): void {
    const item = this.#present(found);
    if (item?.managed) this.relations.gainCarried(item, [carried]);
    else if (item) this.relations.setCarried(item, carried);
  }

  /** Skips a companion that would add nothing to its main file. */
  skipSpare(companion: Item): void {
    this.skipped.set(companion, "spareCompanion");
  }

  warn(message: string, nextStep: string, { folder, name }: Item): void {
    this.notices.push({ level: "warning", message, nextStep, path: joinPath(folder.path, name) });
  }

  /** A late companion comes unless the main file has the same already. */
  async finish(reader: Reader): Promise<void> {
    const { relations } = this;
    const contested = [...this.#late].filter(([, { main, tail }]) => relations.companionAt(main, tail));
    await reader.read(
      contested.flatMap(([companion, { main }]) => [companion, ...relations.companionsOf(main)]),
      "sha256",
    );
    for (const [companion, { main, tail }] of this.#late) {
      const extension = extensionOf(companion.name);
      const isSame = (other: Item): boolean => reader.known(other, "sha256") === reader.known(companion, "sha256");
      if (!relations.companionAt(main, tail)) relations.attach(main, companion, tail);
      // Each export counts an item's views anew, and what else its sidecar says is in the catalog by now.
      else if (extension === "json") this.skipSpare(companion);
      else if (!isSidecarExtension(extension)) continue;
      else if (relations.companionsOf(main).some(isSame)) this.skipSpare(companion);
      else relations.attach(main, companion, tail);
    }
  }

  /** When a duplicate became a link, its keeper took those of its companions that it lacked, and no others. */
  #wasLeftByLink(companion: Item, { managed }: Item): boolean {
    const wasThere = managed?.record.role === "link" && companion.ctime <= managed.record.arrived * 1000;
    return wasThere && !this.#imported.statuses.isMovable(companion);
  }

  /** The file itself, or the one that was placed for it. */
  #present(item: Item): Item | undefined {
    return this.isImported(item) ? this.#imported.records.get(item)?.item : item;
  }
}
