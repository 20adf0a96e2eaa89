import type { Reader } from "../../facts/reader.js";
import type { Carried } from "../../model/catalog.js";
import { chained, type Naming, withEnding } from "../../model/companions.js";
import { DATABASE_PART } from "../../model/databases.js";
import type { Item } from "../../model/item-table.js";
import { extensionOf, joinPath, stemOf } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import { type Following, RelationsDraft } from "../../model/relations.js";
import type { SkipReason, Status } from "../../model/status.js";
import { originalOf } from "../../model/versions.js";
import type { SidecarJoiner } from "../../sources/source-type.js";
import type { Imported } from "../imported.js";
import type { Pair } from "./by-name.js";

/** Ties companions and facts to a main file, or to what an earlier run has made of it. */
export class Joiner implements SidecarJoiner {
  readonly relations = new RelationsDraft();
  /** The sidecars whose main file was not found. */
  readonly orphans = new Set<Item>();
  readonly skipped = new Map<Item, SkipReason>();
  readonly notices: Notice[] = [];
  /** The sidecars that other programs have written beside placed files. */
  readonly guests = new Set<Item>();
  readonly #imported: Imported;
  /** Companions that have come after their main file was placed. */
  readonly #late = new Map<Item, Following & Pick<Pair, "role">>();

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

  isJoined(item: Item): boolean {
    return this.relations.following(item) !== undefined || this.#late.has(item);
  }

  join(found: Item, companion: Item, tail: string): boolean {
    return this.#join(found, companion, { tail }, "sidecar");
  }

  /** Says whether the companion is accounted for. */
  joinPair(pair: Pair): boolean {
    return this.#join(pair.main.item, pair.companion.item, pair, pair.role);
  }

  /** Joins a foreign sidecar to the placed file that it lies beside. */
  joinGuest({ main: { item: found }, companion: { item: companion }, tail, head }: Pair): boolean {
    const { relations } = this;
    // A tail speaks of the extension that its main file came with, and a layout may have given it another.
    const ownTail = withEnding(tail, found.name.slice(stemOf(found.name).length), relations.endingOf(found), head);
    const { main, ...naming } = this.#following(found, companion, { tail: ownTail, head });
    if (relations.companionAt(main, naming.tail, naming.head) || relations.companionsOf(companion).length > 0)
      return false;
    relations.attach(main, companion, naming.tail, { head: naming.head, isGuest: true });
    this.guests.add(companion);
    return true;
  }

  /** The sidecar of a RAW's JPEG follows the RAW. */
  #following(found: Item, companion: Item, naming: Naming): Following {
    const outer = this.relations.following(found) ?? this.#late.get(found);
    return outer ? { main: outer.main, ...chained(outer, naming, companion.name) } : { main: found, ...naming };
  }

  #join(found: Item, companion: Item, naming: Naming, role: Pair["role"]): boolean {
    const { relations } = this;
    if (this.isImported(companion)) return true;
    const own = this.#present(found);
    if (!own) return false;
    const ownTail = withEnding(naming.tail, relations.endingOf(found), relations.endingOf(own), naming.head);
    const { main, tail, head } = this.#following(own, companion, { tail: ownTail, head: naming.head });
    if (main === companion || this.statusOf(main) === "skipped" || relations.companionsOf(companion).length > 0)
      return false;
    const isPart = role === "part" && !DATABASE_PART.test(companion.name) ? true : undefined;
    if (this.#wasLeftByLink(companion, main)) this.skipSpare(companion);
    else if (main.managed) this.#late.set(companion, { main, tail, head, isPart, role });
    else relations.attach(main, companion, tail, { head, isPart });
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

  leaveOut(items: readonly Item[], why: SkipReason, notice: Omit<Notice, "level">): void {
    for (const item of items) if (this.isNew(item)) this.skipped.set(item, why);
    this.notices.push({ level: "problem", ...notice });
  }

  /** A late companion comes unless the main file has the same already. */
  async finish(reader: Reader): Promise<void> {
    const { relations } = this;
    const contested = [...this.#late].filter(([, { main, tail, head }]) => relations.companionAt(main, tail, head));
    await reader.read(
      contested
        .flatMap(([companion, { main }]) => [companion, ...relations.companionsOf(main)])
        .filter(({ type }) => type !== "folder"),
      "sha256",
    );
    for (const [companion, { main, tail, head, isPart, role }] of this.#late) {
      const extension = extensionOf(companion.name);
      const digest = reader.known(companion, "sha256");
      const isSame = (other: Item): boolean =>
        reader.known(other, "sha256") === digest ||
        (other.managed?.record.written !== undefined && originalOf(other.managed.record).sha256 === digest);
      if (!relations.companionAt(main, tail, head)) relations.attach(main, companion, tail, { head, isPart });
      // Each export counts an item's views anew, and what else its sidecar says is in the catalog by now.
      else if (extension === "json") this.skipSpare(companion);
      else if (role !== "sidecar") continue;
      else if (relations.companionsOf(main).some(isSame)) this.skipSpare(companion);
      else relations.attach(main, companion, tail, { head });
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
