import type { FactBook } from "../../facts/book.js";
import { gainCarried } from "../../model/carried.js";
import type { Settings } from "../../model/config.js";
import type { Duplicates } from "../../model/duplicates.js";
import { type FactValue, isMoment } from "../../facts/definition.js";
import { carriedBy, contentSize, detailsOf, isMovable, type Item, pathOf } from "../../model/item.js";
import { printable } from "../../model/paths.js";
import { counted } from "../../model/quantities.js";
import { copyMarks, readability } from "../../rules/names.js";
import type { KeeperChooser } from "../keepers.js";
import type { Referee } from "../referee.js";
import type { SimilarGroup } from "./find.js";
import { whatOnlyItHas } from "./merits.js";
import type { Shot } from "./shots.js";

type Mode = "skip" | "redirect" | "trash";

/** How many similar files that stay are named in warnings. */
const MOST_NAMED = 10;

const isProtected = ({ copies }: Shot): boolean => copies.some(({ rule }) => rule?.action === "protect");

/** Says what becomes of each similar file but the keeper. Identical files must have been settled. */
export class SimilarSettler {
  readonly #settings: Settings;
  readonly #book: FactBook;
  readonly #chooser: KeeperChooser;
  readonly #duplicates: Duplicates;
  /** Each keeper with a file that was set aside for it. */
  readonly #heirs: [keeper: Item, loser: Item][] = [];
  #reported = 0;

  constructor(settings: Settings, book: FactBook, chooser: KeeperChooser, duplicates: Duplicates) {
    this.#settings = settings;
    this.#book = book;
    this.#chooser = chooser;
    this.#duplicates = duplicates;
  }

  async settle(groups: readonly SimilarGroup[], referee: Referee): Promise<void> {
    const mode = this.#settings.duplicates.similar;
    if (mode === "ask") await this.#ask(groups, referee);
    for (const { keeper, others } of mode === "ask" || mode === "off" ? [] : groups) {
      for (const { shot, why } of others) {
        if (mode === "skip" || mode === "redirect" || mode === "trash") this.#setAside(shot, keeper, why, mode);
        else this.#report(shot, keeper, why, `which would be kept (${why})`);
      }
    }
    if (this.#reported > MOST_NAMED) {
      const more = counted(this.#reported - MOST_NAMED, "more file is", "more files are");
      this.#book.reader.progress.warn(`${more} similar to others.`, "`refinery dupes --similar` lists them all.");
    }
    await this.#handOnDates();
    if (this.#settings.duplicates.keeperName === "best") this.#handOnNames();
  }

  async #ask(groups: readonly SimilarGroup[], referee: Referee): Promise<void> {
    const isAtStake = (shot: Shot): boolean =>
      !isProtected(shot) &&
      shot.copies.some((item) => isMovable(item) || (item.standing === "incoming" && this.#chooser.hasPlace(item)));
    const disputed = groups
      .filter(({ others }) => others.some(({ shot }) => isAtStake(shot)))
      .map(({ keeper, others }): [Shot, ...Shot[]] => [keeper, ...others.map(({ shot }) => shot)])
      .sort(([a], [b]) => contentSize(b.copies[0]) - contentSize(a.copies[0]));
    const itemsOf = (shots: Shot[]): Item[] => shots.map(({ copies }) => copies[0]);
    const rulings = await referee.decide(
      "similar",
      disputed.map((shots) => ({
        items: itemsOf(shots),
        choosable: isProtected(shots[0]) ? itemsOf(shots.filter(isProtected)) : undefined,
      })),
    );
    for (const [index, shots] of disputed.entries()) {
      const ruling = rulings[index];
      if (typeof ruling === "string") continue;
      const keeper = shots.find(({ copies }) => copies[0] === ruling) ?? shots[0];
      for (const shot of shots.filter((each) => each !== keeper)) {
        if (ruling) this.#setAside(shot, keeper, "your answer", "trash");
        else for (const item of shot.copies) this.#leaveUndecided(item, keeper);
      }
    }
  }

  #leaveUndecided(item: Item, keeper: Shot): void {
    const { losers } = this.#duplicates;
    if (item.standing === "incoming" && (losers.get(item)?.mode ?? "skip") !== "trash")
      losers.set(item, { keeper: keeper.copies[0], why: "unanswered", mode: "skip" });
  }

  #report(shot: Shot, keeper: Shot, why: string, remark: string): void {
    const [[item], [kept]] = [shot.copies, keeper.copies];
    detailsOf(item).remark = `similar to ${kept.name}`;
    (this.#duplicates.lookalikes ??= new Map()).set(item, { keeper: kept, why });
    if (++this.#reported > MOST_NAMED) return;
    const message = `${printable(pathOf(item))} is similar to ${printable(pathOf(kept))}, ${remark}.`;
    this.#book.reader.progress.warn(message, undefined, pathOf(item));
  }

  /** Whether it is where the config wants files to end up, or on its way there. */
  #hasHome({ copies }: Shot): boolean {
    return copies.some((item) =>
      item.standing === "incoming"
        ? item.rule?.action === "protect" || this.#settings.target === undefined || this.#chooser.hasPlace(item)
        : item.managed?.record.role !== "redirected",
    );
  }

  #reasonToKeepBoth(shot: Shot, keeper: Shot): string | undefined {
    if (keeper.look.glitches && !shot.look.glitches) return "the other has damaged frames";
    if (this.#hasHome(shot) && !this.#hasHome(keeper)) return "no rule places the other";
    return whatOnlyItHas(shot, keeper);
  }

  #modeFor(item: Item, keeper: Item, wanted: Mode): Mode | undefined {
    if (item.standing === "incoming") return wanted;
    if (item.standing !== "managed" || (wanted === "redirect" && item.managed?.record.role === "link"))
      return undefined;
    // A better newcomer replaces what was placed before, also under `skip`.
    return wanted !== "skip" ? wanted : keeper.standing === "incoming" ? "trash" : undefined;
  }

  /** Whether what was decided for it as an exact duplicate still holds, and does as much as `mode` would. */
  #staysExactDuplicate(item: Item, mode: Mode): boolean {
    const { losers } = this.#duplicates;
    const earlier = losers.get(item);
    if (!earlier || !["skip", "trash", "redirect"].includes(earlier.mode)) return false;
    const isTrashed = (each: Item, fate: string | undefined): boolean => fate === "trash" && isMovable(each);
    return !isTrashed(item, mode) && !isTrashed(earlier.keeper, losers.get(earlier.keeper)?.mode);
  }

  #setAside(shot: Shot, best: Shot, why: string, wanted: Mode): void {
    const [keeper] = best.copies;
    const similar = this.#book.reader.known(keeper, "sha256");
    if (isProtected(shot) || similar === undefined) return;
    const reason = this.#reasonToKeepBoth(shot, best);
    if (reason !== undefined) return this.#report(shot, best, why, `but is kept too, as ${reason}`);
    const losers: Item[] = [];
    for (const item of shot.copies) {
      const mode = this.#modeFor(item, keeper, wanted);
      if (mode === undefined || this.#staysExactDuplicate(item, mode)) continue;
      this.#chooser.retire(item, { keeper, why, mode, similar });
      losers.push(item);
    }
    if (losers.length === 0) return;
    this.#chooser.inherit(keeper, losers);
    this.#heirs.push([keeper, shot.copies[0]]);
  }

  /** The better copy may be the one that has lost its date, and have only that of a later export in its name. */
  async #handOnDates(): Promise<void> {
    const takenOf = (item: Item): FactValue | undefined => this.#book.subject(item).facts("taken");
    const isSure = (item: Item): boolean =>
      ["embedded", "sidecar"].includes(String(this.#book.subject(item).facts("takenFrom")));
    await this.#book.resolve(
      this.#heirs.filter(([keeper]) => keeper.standing !== "foreign" && this.#settings.usedFacts.has("taken")),
      ([keeper, loser]) =>
        takenOf(keeper) === undefined || (!isSure(keeper) && isSure(loser)) ? takenOf(loser) : undefined,
      ([keeper], taken) => {
        if (isMoment(taken) && gainCarried(keeper, [{ taken }])) this.#chooser.changed.push(keeper);
      },
    );
  }

  /** A keeper takes a loser's stem only if that is cleaner or more readable, so equal names cause no move. */
  #handOnNames(): void {
    const stemOf = (item: Item): string => String(this.#book.subject(item).facts("stem"));
    for (const [keeper, loser] of this.#heirs) {
      const [own, other] = [stemOf(keeper), stemOf(loser)];
      const gain = readability(other) - readability(own) || copyMarks(own) - copyMarks(other);
      if (gain <= 0 || keeper.standing === "foreign") continue;
      detailsOf(keeper).carried = { ...carriedBy(keeper), stem: other };
      this.#chooser.changed.push(keeper);
    }
  }
}
