import type { Ranking } from "../../duplicates/rank.js";
import { liesInTrash } from "../../duplicates/trash-cans.js";
import { isTrack } from "../../facts/albums/names.js";
import type { FactBook } from "../../facts/book.js";
import { originKey } from "../../model/catalog.js";
import { BY_CHOICE, isChosenCopy } from "../../model/choices.js";
import { addTo, groupBy } from "../../model/collections.js";
import type { ExactMode } from "../../model/config.js";
import type { Item } from "../../model/item-table.js";
import { contentPath, isSameFile, pathOf, presentOrigin } from "../../model/item.js";
import { foldText, joinPath, parentOf } from "../../model/paths.js";
import { goesByName } from "../../rules/keep.js";
import { staysAmongPlaced } from "../copies.js";
import { type Duplicate, hasPlace, isContender, targetOf } from "../decisions.js";
import type { Questions } from "../questions.js";
import { splitDatabases } from "./databases.js";
import type { Outcome } from "./outcome.js";
import { precedenceOf, rankByKeep, rankIdentical } from "./precedence.js";

/** How the files of one group rank. */
interface Ranked {
  group: readonly Item[];
  overall: Ranking;
  /** Managed files lose only to each other, so that a user's own copy never pushes one out. */
  amongManaged: Ranking | undefined;
  /** A newcomer whose name the managed keeper takes. */
  betterNamed?: Item | undefined;
  /** The keeper that the user has picked. */
  picked?: Item | undefined;
}

type Mode = Exclude<ExactMode, "ask">;

/** Chooses the keeper of each set of identical files, and says what becomes of the others. */
export class ExactKeepers {
  readonly #outcome: Outcome;
  readonly #known: Outcome["known"];
  readonly #book: FactBook;

  constructor(outcome: Outcome, book: FactBook) {
    this.#outcome = outcome;
    this.#known = outcome.known;
    this.#book = book;
  }

  async choose(questions: Questions): Promise<void> {
    const known = this.#known;
    const groups = splitDatabases(known.contents, known.relations)
      .filter((set) => !set.every((item) => staysAmongPlaced(item, known)))
      .filter((set) => !set.some((item) => known.relations.chosen.get(item)?.keepAll))
      .flatMap((set) => this.#splitCovers(set))
      .map((set) => this.#contenders(set))
      .filter((group) => group.length > 1);
    const mode = known.settings.duplicates.exact;
    const toAsk: Ranked[] = [];
    await this.#book.resolve(
      groups,
      (group) => this.#rank(group),
      (_, ranked) => {
        const isAnswered = known.relations.chosen.get(ranked.overall.winner)?.keep === true;
        if (mode === "ask" && isAnswered) this.#retireLosers(ranked, "trash");
        else if (mode === "ask" && this.#isAtStake(ranked)) toAsk.push(ranked);
        else this.#retireLosers(ranked, mode === "ask" ? "skip" : mode);
      },
    );
    // The largest saving comes first, as the user may tire.
    toAsk.sort((a, b) => b.overall.winner.size - a.overall.winner.size);
    await questions.prepare(toAsk.flatMap(({ group }) => group));
    for (const ranked of toAsk) this.#ask(ranked, questions);
  }

  #ask({ group, overall, amongManaged }: Ranked, questions: Questions): void {
    const { winner } = overall;
    const known = this.#known;
    // A file that is protected or in the target stays whatever is answered, so no newcomer can be kept in its stead.
    const isFixed =
      known.statuses.of(winner) !== "incoming" || known.verdicts.isProtected(winner) || this.#isChosen(winner);
    const choosable = isFixed
      ? group.filter((item) => precedenceOf(item, known) === precedenceOf(winner, known))
      : undefined;
    const picked = questions.choose("exact", [winner, ...group.filter((item) => item !== winner)], choosable);
    if (typeof picked === "string") return;
    if (!picked) return this.#retireLosers({ group, overall, amongManaged }, "skip");
    const ranking: Ranking = { winner: picked, lostBy: new Map() };
    this.#retireLosers(
      { group, overall: ranking, amongManaged: picked.managed ? ranking : amongManaged, picked },
      "trash",
    );
  }

  /** Whether an answer would change anything. */
  #isAtStake(ranked: Ranked): boolean {
    return ranked.group.some((item) => {
      const keeper = this.#rankingAgainst(item, ranked)?.winner;
      if (!keeper || isSameFile(item, keeper)) return false;
      return this.#known.statuses.isMovable(item) || hasPlace(item, this.#known);
    });
  }

  /** Two albums can have the same cover, and each keeps its own. */
  #splitCovers(set: readonly Item[]): (readonly Item[])[] {
    const { verdicts } = this.#known;
    const isCover = (item: Item): boolean =>
      verdicts.ruleOf(item)?.layout?.isByAlbum === true && item.type !== "folder" && !isTrack(item.name);
    const albumOf = (item: Item): string => (isCover(item) ? foldText(parentOf(verdicts.wantedBy(item) ?? "")) : "");
    return set.some(isCover) ? [...groupBy(set, albumOf).values()] : [set];
  }

  #contenders(set: readonly Item[]): Item[] {
    const { deleted, losers } = this.#outcome;
    const { statuses, relations, verdicts } = this.#known;
    const all = set.filter((item) => isContender(item, this.#known));
    const isInTarget = (item: Item): boolean => statuses.of(item) === "managed" || statuses.of(item) === "foreign";
    const isMovingIn = (item: Item): boolean => statuses.isMovable(item) && hasPlace(item, this.#known);
    if (all.some((item) => isInTarget(item) || isMovingIn(item))) {
      // The target has this content once the plan is done, so what the user deleted was just one of the copies.
      for (const item of all) deleted.delete(item);
      return all;
    }
    const contenders = all.filter((item) => !deleted.has(item));
    const companion = set.find((item) => isInTarget(item) && !liesInTrash(item));
    if (!companion || !relations.following(companion)) return contenders;
    // A companion is no keeper, as it may leave with its main file. But its content need not be copied again.
    const spared = contenders.filter((item) => !statuses.isMovable(item) && !verdicts.isProtected(item));
    for (const item of spared) losers.set(item, { keeper: companion, why: "already in the target", mode: "skip" });
    return contenders.filter((item) => !losers.has(item));
  }

  #rank(group: readonly Item[]): Ranked {
    const overall = rankIdentical(group, this.#known, this.#book);
    const { winner } = overall;
    // A copy that the user chose takes the place of a managed one, if it is in a target or on its way there.
    if (this.#isChosen(winner) && (this.#known.statuses.of(winner) !== "incoming" || hasPlace(winner, this.#known)))
      return { group, overall, amongManaged: overall };
    const managed = group.filter((item) => this.#known.statuses.of(item) === "managed");
    const amongManaged = managed.length > 1 ? rankIdentical(managed, this.#known, this.#book) : undefined;
    return { group, overall, amongManaged, betterNamed: this.#betterNamed(winner, group) };
  }

  #isChosen(item: Item): boolean {
    return precedenceOf(item, this.#known) === BY_CHOICE;
  }

  #betterNamed(keeper: Item, group: readonly Item[]): Item | undefined {
    const known = this.#known;
    if (precedenceOf(keeper, known) !== "already placed" || known.settings.duplicates.exact === "rename")
      return undefined;
    const origins = new Set(known.relations.originsOf(keeper).map(originKey));
    const isInPlace = (item: Item): boolean =>
      pathOf(item) === joinPath(targetOf(item, known)?.path ?? "", known.verdicts.wantedBy(item) ?? "");
    const newcomers = group.filter(
      (item) =>
        known.statuses.of(item) === "incoming" &&
        !origins.has(originKey(presentOrigin(item))) &&
        hasPlace(item, known) &&
        !isInPlace(item),
    );
    if (newcomers.length === 0) return undefined;
    const { winner, lostBy } = rankByKeep([keeper, ...newcomers], known, this.#book);
    const criterion = lostBy.get(keeper);
    return criterion && goesByName(criterion) ? winner : undefined;
  }

  #modeFor(loser: Item, keeper: Item, mode: Mode): Duplicate["mode"] | undefined {
    const { statuses } = this.#known;
    const isReplaced = mode === "skip" && statuses.of(keeper) === "incoming" && this.#isChosen(keeper);
    if (statuses.of(loser) === "managed" && isReplaced && hasPlace(keeper, this.#known)) return "trash";
    if (statuses.of(loser) === "managed") return mode === "skip" || mode === "rename" ? undefined : mode;
    // Content that is in the target already is not brought in again.
    const isThere = statuses.of(keeper) === "foreign";
    if (mode === "rename") return isThere ? "skip" : undefined;
    return mode === "redirect" && isThere && !statuses.isMovable(loser) ? "skip" : mode;
  }

  /** The ranking that an item loses in, unless it stays whoever wins. */
  #rankingAgainst(item: Item, { overall, amongManaged }: Ranked): Ranking | undefined {
    const { statuses, verdicts } = this.#known;
    const role = item.managed?.record.role;
    const ranking = statuses.of(item) === "managed" && role !== "redirected" ? amongManaged : overall;
    const keeper = ranking?.winner;
    const isFixed = !statuses.isOrganized(item) || verdicts.isProtected(item) || role === "link" || role === "twin";
    if (!keeper || keeper === item || isFixed || isChosenCopy(this.#known.relations.chosen.get(item))) return undefined;
    // A symlink holds no content of its own.
    return contentPath(keeper) === pathOf(item) ? undefined : ranking;
  }

  #whyLost(item: Item, { winner, lostBy }: Ranking): string {
    const precedence = precedenceOf(winner, this.#known);
    if (liesInTrash(item) && !liesInTrash(winner)) return "not in a trash";
    return lostBy.get(item)?.name ?? (precedenceOf(item, this.#known) === precedence ? "first by path" : precedence);
  }

  #retireLosers(ranked: Ranked, wanted: Mode): void {
    const outcome = this.#outcome;
    const { statuses, relations } = this.#known;
    const { group, overall, betterNamed, picked } = ranked;
    const retired = new Map<Item, Item[]>();
    for (const item of group) {
      const ranking = this.#rankingAgainst(item, ranked);
      if (!ranking) continue;
      const keeper = ranking.winner;
      // `transfer: hardlink` can make a redirected duplicate one file with its keeper. It stays redirected.
      const isRedirected = item.managed?.record.role === "redirected" && keeper.managed !== undefined;
      const isOtherName = isSameFile(item, keeper) && statuses.isMovable(item) && !isRedirected;
      if (isOtherName && (item.managed || statuses.of(keeper) === "incoming")) {
        outcome.hardLinks.add(item);
        continue;
      }
      const mode = this.#modeFor(item, keeper, wanted);
      if (mode === undefined) continue;
      const why = keeper === picked ? "your answer" : this.#whyLost(item, ranking);
      outcome.retire(item, { keeper, why, mode: isOtherName ? "skip" : mode });
      addTo(retired, keeper, item);
    }
    if (betterNamed) {
      relations.setOrigins(overall.winner, [presentOrigin(betterNamed), ...relations.originsOf(overall.winner)]);
      outcome.changed.add(overall.winner);
    }
    for (const [keeper, losers] of retired) outcome.inherit(keeper, losers);
  }
}
