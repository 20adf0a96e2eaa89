import type { Contents } from "../../duplicates/contents.js";
import { type Carried, originKey } from "../../model/catalog.js";
import { addTo } from "../../model/collections.js";
import { type Naming, placeOf, withEnding } from "../../model/companions.js";
import type { Item } from "../../model/item-table.js";
import { presentOrigin } from "../../model/item.js";
import type { Notice } from "../../model/progress.js";
import { RelationsDraft } from "../../model/relations.js";
import { type Duplicate, hasPlace, type Lookalike, type Ruled } from "../decisions.js";
import type { InUse } from "../in-use.js";

/** What keepers are chosen from. */
export interface Compared extends Ruled {
  readonly contents: Contents;
  readonly inUse: InUse;
}

/** The result of choosing keepers while it is being made: who lost to whom, and what each keeper inherits. */
export class Outcome {
  readonly losers = new Map<Item, Duplicate>();
  readonly lookalikes = new Map<Item, Lookalike>();
  readonly hardLinks = new Set<Item>();
  readonly deleted: Set<Item>;
  readonly notices: Notice[] = [];
  /** Keepers whose facts changed, so that the rules must be tried on them again. */
  readonly changed = new Set<Item>();
  /** What it started from, with the relations as they are by now. */
  readonly known: Compared & { readonly relations: RelationsDraft };
  readonly #reimport: boolean;
  /** The places of the companions that the user has parted from their main files, by the origin of those. */
  #parted: Map<string, string[]> | undefined;

  constructor(compared: Compared, deleted: Iterable<Item>, reimport: boolean) {
    this.#reimport = reimport;
    this.known = { ...compared, relations: new RelationsDraft(compared.relations) };
    this.deleted = new Set(deleted);
  }

  /** Records that `loser` lost, and hands on its companions. */
  retire(loser: Item, duplicate: Duplicate): void {
    const { relations, inUse } = this.known;
    const { keeper } = duplicate;
    this.losers.set(loser, duplicate);
    this.#noteLinkedFile(loser, duplicate);
    // It stays for now, and so do its companions.
    if (inUse.uses.has(loser)) return;
    const had = relations.companionsOf(keeper).length;
    this.#inheritCompanions(loser, duplicate);
    // A new companion can bring a date or a place.
    if (relations.companionsOf(keeper).length > had) this.changed.add(keeper);
  }

  /** Passes on the values and the origins that the losers had. */
  inherit(keeper: Item, losers: readonly Item[]): void {
    const { relations, statuses, settings } = this.known;
    const values = losers.flatMap((loser) =>
      [relations.carriedBy(loser), this.#chosenOnlyFor(loser, keeper)].flatMap((each) => each ?? []),
    );
    const hasGained = relations.gainCarried(keeper, values);
    if (hasGained) this.changed.add(keeper);
    // A managed keeper's record is rewritten only if something will come of it.
    const usesOrigins =
      settings.views.some(({ each }) => each === "origin") ||
      settings.facts.some(({ changes }) => changes.has("albums"));
    if (!hasGained && statuses.of(keeper) !== "incoming" && !usesOrigins) return;
    const origins = [keeper, ...losers].flatMap((item) => relations.originsOf(item));
    const distinct = new Map(origins.map((origin) => [originKey(origin), origin]));
    if (distinct.size > (relations.knownOrigins(keeper)?.length ?? 1))
      relations.setOrigins(keeper, [...distinct.values()]);
  }

  /** A choice goes by content, so a similar keeper must carry it on. */
  #chosenOnlyFor(loser: Item, keeper: Item): Carried | undefined {
    const { relations, contents } = this.known;
    const { albums, taken } = relations.chosen.get(loser) ?? {};
    return (albums ?? taken) === undefined || contents.areSame(loser, keeper) ? undefined : { albums, decided: taken };
  }

  /** Only its symlink tells that a source's file was brought in, if that was edited or its source renamed since. */
  #noteLinkedFile(loser: Item, { mode }: Duplicate): void {
    const { relations } = this.known;
    const linked = loser.managed?.linked;
    if (!linked || mode === "skip" || mode === "redirect") return;
    const [origins, present] = [relations.originsOf(loser), presentOrigin(linked)];
    if (!origins.some((origin) => originKey(origin) === originKey(present)))
      relations.setOrigins(loser, [...origins, present]);
  }

  /** A companion that the user has deleted, or has moved the keeper away from, is not made up for. */
  #lacks(keeper: Item, naming: Naming): boolean {
    const { relations } = this.known;
    if (relations.companionAt(keeper, naming.tail, naming.head)) return false;
    if (!keeper.managed) return true;
    const parted = (this.#parted ??= this.#findParted());
    return !keeper.managed.record.origins.some((origin) => parted.get(originKey(origin))?.includes(placeOf(naming)));
  }

  #findParted(): Map<string, string[]> {
    const { inventory, relations } = this.known;
    const parted = new Map<string, string[]>();
    for (const { item, record } of inventory.catalog) {
      if (!record.companion || record.gone || record.written?.isOwn) continue;
      if (item ? !relations.following(item) : !this.#reimport)
        addTo(parted, record.companion.of, placeOf(record.companion));
    }
    return parted;
  }

  /**
   * Gives the keeper the companions that it lacks. Where the loser goes, its other companions go too if the keeper
   * has the same, and else to the keeper under a numbered name, so that no sidecar's content is lost.
   */
  #inheritCompanions(loser: Item, duplicate: Duplicate): void {
    const { relations, statuses, verdicts, contents } = this.known;
    const { keeper } = duplicate;
    const own = relations.companionsOf(loser).filter((companion) => statuses.isOrganized(companion));
    // A placed keeper got what it was to get when the loser was redirected.
    const isDone = duplicate.mode === "redirect" && loser.managed?.record.role === "redirected" && keeper.managed;
    if (own.length === 0 || isDone) return;
    const canTake =
      !verdicts.isProtected(keeper) && (statuses.of(keeper) !== "incoming" || hasPlace(keeper, this.known));
    const copyOf = (companion: Item): Item | undefined =>
      contents.of(companion) === undefined
        ? undefined
        : relations.companionsOf(keeper).find((other) => contents.areSame(other, companion));
    if (!canTake && duplicate.mode !== "redirect" && !own.every(copyOf)) duplicate.mode = "skip";
    const isLeaving = duplicate.mode !== "skip" && duplicate.mode !== "redirect" && statuses.isMovable(loser);
    const remaining = new Set(own);
    for (const companion of own) {
      const copy = copyOf(companion);
      const { head, isPart } = relations.following(companion) ?? {};
      const tail = withEnding(relations.tailOf(companion), relations.endingOf(loser), relations.endingOf(keeper), head);
      const isWanted = canTake && !copy && (isLeaving || this.#lacks(keeper, { tail, head }));
      if (copy && isLeaving) this.losers.set(companion, { keeper: copy, why: duplicate.why, mode: "trash" });
      else if (isWanted && !this.deleted.has(companion)) {
        relations.attach(keeper, companion, tail, { head, isPart, lent: duplicate.mode === "skip" ? true : undefined });
        remaining.delete(companion);
        if (duplicate.mode !== "skip") duplicate.givesCompanions = true;
      }
    }
    relations.keepCompanions(loser, (companion) => remaining.has(companion));
  }
}
