import type { FactBook } from "../facts/book.js";
import { originKey } from "../model/catalog.js";
import { addTo } from "../model/collections.js";
import type { ExactMode, KeepCriterion, Settings } from "../model/config.js";
import type { Duplicate, Duplicates } from "../model/duplicates.js";
import { type Inventory, targetOf } from "../model/inventory.js";
import {
  companionsOf,
  contentPath,
  detailsOf,
  isMovable,
  isSameFile,
  type Item,
  originsOf,
  pathOf,
  presentOrigin,
} from "../model/item.js";
import { isWithin, joinPath } from "../model/paths.js";
import { goesByContent, goesByName } from "../rules/keep.js";
import { inheritCompanions, inheritFacts } from "./inherit.js";
import { rank, type Ranking } from "./rank.js";
import type { Dispute, Referee } from "./referee.js";

/** What counts before `keep` does, best first. Each is also the reason that a plan gives. */
const PRECEDENCE = [
  "protected",
  "already in the target",
  "already placed",
  "already in its target",
  "taken by a rule",
  "",
  "a duplicate itself",
] as const;

interface Choice {
  overall: Ranking;
  /** Managed files lose only to each other, so that a user's own copy never pushes one out. */
  amongManaged: Ranking | undefined;
  /** A newcomer whose name the managed keeper takes. */
  namesake: Item | undefined;
  /** The keeper that the user has picked. */
  picked?: Item | undefined;
}

type Mode = Exclude<ExactMode, "ask">;

/** Whether it takes part in its group. A companion follows its main file, and an action comes before any mode. */
export function isContender(item: Item): boolean {
  const action = item.rule?.action;
  return item.standing !== "bystander" && !item.details?.companionOf && (action === undefined || action === "protect");
}

/** Whether it is placed, and stays as it is whichever other such file has its bytes. */
export function staysAmongPlaced({ standing, details }: Item, { duplicates: { exact } }: Settings): boolean {
  return standing === "managed" && details === undefined && (exact === "skip" || exact === "rename");
}

export class KeeperChooser {
  readonly #settings: Settings;
  readonly #inventory: Inventory;
  readonly #book: FactBook;
  readonly #duplicates: Duplicates;
  readonly #criteria: KeepCriterion[];
  /** Keepers whose facts changed, so that the rules must be tried on them again. */
  readonly changed: Item[] = [];

  constructor(settings: Settings, inventory: Inventory, book: FactBook, duplicates: Duplicates) {
    this.#settings = settings;
    this.#inventory = inventory;
    this.#book = book;
    this.#duplicates = duplicates;
    this.#criteria = settings.keep.filter((criterion) => !goesByContent(criterion));
  }

  /** Settles each set of identical files. */
  async chooseAmong(sets: readonly Item[][], referee: Referee): Promise<void> {
    const groups = sets
      .filter((set) => !set.every((item) => staysAmongPlaced(item, this.#settings)))
      .map((set) => this.#contenders(set))
      .filter((group) => group.length > 1);
    const mode = this.#settings.duplicates.exact;
    const toAsk: [Item[], Choice][] = [];
    await this.#book.resolve(
      groups,
      (group) => this.#choose(group),
      (group, choice) => (mode === "ask" ? toAsk.push([group, choice]) : this.#settle(group, choice, mode)),
    );
    await this.#settleByAsking(toAsk, referee);
  }

  /** The one of these identical files that a plan would keep. Call it inside `FactBook.resolve`. */
  best(items: readonly Item[]): Item {
    return this.#rank(items).winner;
  }

  hasPlace(item: Item): boolean {
    return item.wanted !== undefined && targetOf(item, this.#settings, this.#inventory) !== undefined;
  }

  /** Records that `loser` lost, and hands on its companions. */
  retire(loser: Item, duplicate: Duplicate): void {
    const { keeper } = duplicate;
    const canTake = keeper.rule?.action !== "protect" && (keeper.standing !== "incoming" || this.hasPlace(keeper));
    this.#duplicates.losers.set(loser, duplicate);
    // It stays for now, and so do its companions.
    if (loser.details?.inUse) return;
    const had = companionsOf(keeper).length;
    inheritCompanions(loser, duplicate, canTake, this.#duplicates);
    // A new companion can bring a date or a place.
    if (companionsOf(keeper).length > had && keeper.standing !== "foreign") this.changed.push(keeper);
  }

  inherit(keeper: Item, losers: readonly Item[]): void {
    // A managed keeper's record is rewritten only if something will come of it.
    const recordsOrigins =
      keeper.standing === "incoming" || this.#settings.views.some((view) => view.each === "origin");
    if (inheritFacts(keeper, losers, recordsOrigins) && keeper.standing !== "foreign") this.changed.push(keeper);
  }

  async #settleByAsking(groups: readonly [Item[], Choice][], referee: Referee): Promise<void> {
    const disputed: { group: Item[]; choice: Choice; dispute: Dispute }[] = [];
    for (const [group, choice] of groups) {
      const dispute = this.#disputeOver(group, choice);
      if (dispute) disputed.push({ group, choice, dispute });
      else this.#settle(group, choice, "skip");
    }
    // The largest saving comes first, as the user may tire.
    disputed.sort((a, b) => b.choice.overall.winner.size - a.choice.overall.winner.size);
    const rulings = await referee.decide(
      "exact",
      disputed.map(({ dispute }) => dispute),
    );
    for (const [index, { group, choice }] of disputed.entries()) {
      const picked = rulings[index];
      if (typeof picked === "string") continue;
      const ranking: Ranking | undefined = picked && { winner: picked, lostBy: new Map() };
      const amongManaged = picked?.managed ? ranking : choice.amongManaged;
      const answered = { overall: ranking ?? choice.overall, amongManaged, namesake: undefined, picked };
      this.#settle(group, answered, picked ? "trash" : "skip");
    }
  }

  /** `undefined` if no answer would change anything. */
  #disputeOver(group: readonly Item[], choice: Choice): Dispute | undefined {
    const isAtStake = (item: Item): boolean => {
      const keeper = this.#rankingAgainst(item, choice)?.winner;
      return keeper !== undefined && !isSameFile(item, keeper) && (isMovable(item) || this.hasPlace(item));
    };
    if (!group.some(isAtStake)) return undefined;
    const { winner } = choice.overall;
    // A file that is protected or in the target stays whatever is answered, so no newcomer can be kept in its stead.
    const isFixed = winner.standing !== "incoming" || winner.rule?.action === "protect";
    const choosable = isFixed ? group.filter((item) => this.#precedence(item) === this.#precedence(winner)) : undefined;
    return { items: [winner, ...group.filter((item) => item !== winner)], choosable };
  }

  #contenders(set: readonly Item[]): Item[] {
    const { deleted, losers } = this.#duplicates;
    const inTarget = set.filter((item) => item.standing === "managed" || item.standing === "foreign");
    // What the user deleted was just one of the copies.
    if (inTarget.some(isContender)) for (const item of set.filter(isContender)) deleted.delete(item);
    const contenders = set.filter((item) => isContender(item) && !deleted.has(item));
    const [companion] = inTarget;
    if (!companion?.details?.companionOf || inTarget.some(isContender)) return contenders;
    // A companion is no keeper, as it may leave with its main file. But its content need not be copied again.
    const spared = contenders.filter((item) => !isMovable(item) && item.rule?.action !== "protect");
    for (const item of spared) losers.set(item, { keeper: companion, why: "already in the target", mode: "skip" });
    return contenders.filter((item) => !losers.has(item));
  }

  #precedence(item: Item): (typeof PRECEDENCE)[number] {
    const role = item.managed?.record.role;
    if (item.rule?.action === "protect" && !(role === "link" && item.type === "symlink")) return "protected";
    if (item.standing === "foreign") return "already in the target";
    if (role === "redirected" || role === "link") return "a duplicate itself";
    if (item.managed) return "already placed";
    const target = item.wanted === undefined ? undefined : targetOf(item, this.#settings, this.#inventory);
    if (!target) return "";
    return isWithin(item.folder.path, target.path) ? "already in its target" : "taken by a rule";
  }

  #rank(items: readonly Item[]): Ranking {
    const levels = items.map((item) => PRECEDENCE.indexOf(this.#precedence(item)));
    const best = levels.reduce((a, b) => Math.min(a, b));
    return rank(
      items.filter((_, index) => levels[index] === best),
      this.#criteria,
      (item) => this.#book.subject(item),
    );
  }

  #choose(group: readonly Item[]): Choice {
    const overall = this.#rank(group);
    const managed = group.filter((item) => item.standing === "managed");
    const amongManaged = managed.length > 1 ? this.#rank(managed) : undefined;
    return { overall, amongManaged, namesake: this.#namesake(overall.winner, group) };
  }

  #namesake(keeper: Item, group: readonly Item[]): Item | undefined {
    if (this.#precedence(keeper) !== "already placed" || this.#settings.duplicates.exact === "rename") return undefined;
    const known = new Set(originsOf(keeper).map(originKey));
    const newcomers = group.filter(
      (item) =>
        item.standing === "incoming" &&
        !known.has(originKey(presentOrigin(item))) &&
        this.hasPlace(item) &&
        !this.#isInPlace(item),
    );
    if (newcomers.length === 0) return undefined;
    const { winner, lostBy } = rank([keeper, ...newcomers], this.#criteria, (item) => this.#book.subject(item));
    const criterion = lostBy.get(keeper);
    return criterion && goesByName(criterion) ? winner : undefined;
  }

  #isInPlace(item: Item): boolean {
    return pathOf(item) === joinPath(targetOf(item, this.#settings, this.#inventory)?.path ?? "", item.wanted ?? "");
  }

  #modeFor(loser: Item, keeper: Item, mode: Mode): Duplicate["mode"] | undefined {
    if (loser.standing === "managed") return mode === "skip" || mode === "rename" ? undefined : mode;
    // Content that is in the target already is not brought in again.
    const isThere = keeper.standing === "foreign";
    if (mode === "rename") return isThere ? "skip" : undefined;
    return mode === "redirect" && isThere && !isMovable(loser) ? "skip" : mode;
  }

  /** The ranking that an item loses in, unless it stays whoever wins. */
  #rankingAgainst(item: Item, { overall, amongManaged }: Choice): Ranking | undefined {
    const role = item.managed?.record.role;
    const ranking = item.standing === "managed" && role !== "redirected" ? amongManaged : overall;
    const keeper = ranking?.winner;
    const isFixed =
      item.standing === "foreign" ||
      item.standing === "bystander" ||
      item.rule?.action === "protect" ||
      role === "link" ||
      role === "twin";
    if (!keeper || keeper === item || isFixed || keeper.standing === "bystander") return undefined;
    // A symlink holds no content of its own.
    return contentPath(keeper) === pathOf(item) ? undefined : ranking;
  }

  #settle(group: readonly Item[], choice: Choice, wanted: Mode): void {
    const { overall, namesake } = choice;
    const retired = new Map<Item, Item[]>();
    for (const item of group) {
      const ranking = this.#rankingAgainst(item, choice);
      if (!ranking) continue;
      const keeper = ranking.winner;
      if (isSameFile(item, keeper) && isMovable(item) && (item.managed || keeper.standing === "incoming")) {
        this.#duplicates.twins.add(item);
        continue;
      }
      const mode = this.#modeFor(item, keeper, wanted);
      if (mode === undefined) continue;
      const why =
        (keeper === choice.picked ? "your answer" : ranking.lostBy.get(item)?.name) ??
        (this.#precedence(item) === this.#precedence(keeper) ? "first by path" : this.#precedence(keeper));
      this.retire(item, {
        keeper,
        why: why || "not a duplicate itself",
        mode: isSameFile(item, keeper) && isMovable(item) ? "skip" : mode,
      });
      addTo(retired, keeper, item);
    }
    if (namesake) {
      detailsOf(overall.winner).origins = [presentOrigin(namesake), ...originsOf(overall.winner)];
      this.changed.push(overall.winner);
    }
    for (const [keeper, losers] of retired) this.inherit(keeper, losers);
  }
}
