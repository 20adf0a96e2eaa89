import { inWords, whatOnlyItHas } from "../../duplicates/similar/extras.js";
import { findSimilar, type Lesser, type SimilarGroup } from "../../duplicates/similar/find.js";
import type { Copies, Shot } from "../../duplicates/similar/shots.js";
import type { FactBook } from "../../facts/book.js";
import { type FactValue, isMoment } from "../../facts/definition.js";
import { type Carried, ownOrigin } from "../../model/catalog.js";
import { BY_CHOICE, isChosenCopy } from "../../model/choices.js";
import type { Item } from "../../model/item-table.js";
import { contentSize, pathOf } from "../../model/item.js";
import { printable } from "../../model/paths.js";
import { counted } from "../../model/quantities.js";
import { copyMarks, readability } from "../../rules/names.js";
import { withoutSpared } from "../choices/similar.js";
import { type CopyScope, filesWithContent } from "../copies.js";
import { hasPlace, isContender } from "../decisions.js";
import type { Questions } from "../questions.js";
import type { Outcome } from "./outcome.js";
import { keeperAmong } from "./precedence.js";

type Mode = "skip" | "redirect" | "trash";

/** How many similar files that stay are named in warnings. */
const MOST_NAMED = 10;

/** A file is retired only for a keeper that has all that it has. */
function whyBothStay({ has, lacks, isOverruled }: Lesser): string | undefined {
  if (has.length === 0 || isOverruled) return undefined;
  return `but is kept too, as it has ${inWords(has)}${lacks.length > 0 ? `, while the other has ${inWords(lacks)}` : ""}`;
}

/** Chooses the keeper among similar files, and says what becomes of the others. Identical files come first. */
export class SimilarKeepers {
  readonly #outcome: Outcome;
  readonly #known: Outcome["known"];
  readonly #book: FactBook;
  /** Each keeper with a file that was set aside for it. */
  readonly #heirs: [keeper: Item, loser: Item][] = [];
  #archivedSources: ReadonlySet<string> | undefined;

  constructor(outcome: Outcome, book: FactBook) {
    this.#outcome = outcome;
    this.#known = outcome.known;
    this.#book = book;
  }

  /** Gives the groups, each with the keeper that was chosen. */
  async choose(questions: Questions, scope: CopyScope): Promise<SimilarGroup[]> {
    const { similar: mode, keeperName } = this.#known.settings.duplicates;
    const found = withoutSpared(await this.#find(scope), this.#known.relations);
    const groups = mode === "ask" ? await this.#ask(found, questions) : found;
    for (const { keeper, others } of mode === "ask" ? [] : groups) {
      for (const other of others) {
        if (mode === "skip" || mode === "redirect" || mode === "trash") this.#setAside(other, keeper, mode);
        else this.#report(other, keeper, whyBothStay(other) ?? `which would be kept (${other.why})`);
      }
    }
    const unnamed = this.#outcome.lookalikes.size - MOST_NAMED;
    if (unnamed > 0) {
      const message = `${counted(unnamed, "more file is", "more files are")} similar to others.`;
      this.#outcome.notices.push({ level: "warning", message, nextStep: "`refinery dupes --similar` lists them all." });
    }
    await this.#handOnDates();
    if (keeperName === "best") this.#handOnNames();
    return groups;
  }

  /** A list of `all` also has the files that no plan retires as similar, such as the JPEG of a RAW. */
  #filesToCompare(scope: CopyScope): Item[] {
    const known = this.#known;
    const { settings, relations, verdicts } = known;
    const files = filesWithContent(known, scope);
    if (scope === "all")
      return files.filter((item) => (verdicts.actionOf(relations.mainOf(item)) ?? "protect") === "protect");
    const isSetAside = (item: Item): boolean =>
      this.#outcome.deleted.has(item) ||
      (settings.duplicates.similar === "redirect" &&
        item.managed?.record.role === "redirected" &&
        !relations.chosen.get(item)?.keep);
    return files.filter((item) => isContender(item, known) && !isSetAside(item));
  }

  async #find(scope: CopyScope): Promise<SimilarGroup[]> {
    const known = this.#known;
    const { settings, relations, verdicts } = known;
    const { losers, deleted } = this.#outcome;
    const files = this.#filesToCompare(scope);
    const contents: Copies[] = [];
    await this.#book.resolve(
      known.contents.group(files).filter((copies) => copies.some((item) => !losers.has(item))),
      (copies) =>
        copies.length > 1 ? keeperAmong(copies, { ...known, duplicates: { losers, deleted } }, this.#book) : copies[0],
      (copies, first) => first && contents.push([first, ...copies.filter((item) => item !== first)]),
    );
    return findSimilar(contents, this.#book, {
      relations,
      keep: settings.keep,
      strictness: settings.duplicates,
      isProtected: (item) => verdicts.isProtected(item),
      matters: ({ copies }) => scope === "all" || copies.some(({ statusAtScan }) => statusAtScan !== "foreign"),
    });
  }

  async #ask(groups: readonly SimilarGroup[], questions: Questions): Promise<SimilarGroup[]> {
    const { statuses } = this.#known;
    const isAtStake = ({ isProtected, copies }: Shot): boolean =>
      !isProtected &&
      copies.some(
        (item) => statuses.isMovable(item) || (statuses.of(item) === "incoming" && hasPlace(item, this.#known)),
      );
    const toAsk = groups
      .filter(({ others }) => others.some(({ shot }) => isAtStake(shot)))
      .sort((a, b) => contentSize(b.keeper.copies[0]) - contentSize(a.keeper.copies[0]));
    const shotsOf = ({ keeper, others }: SimilarGroup): Shot[] => [keeper, ...others.map(({ shot }) => shot)];
    const filesOf = (shots: Shot[]): Item[] => shots.map(({ copies }) => copies[0]);
    await questions.prepare(toAsk.flatMap((group) => filesOf(shotsOf(group))));
    const answered = new Map<SimilarGroup, SimilarGroup>();
    for (const group of toAsk) {
      const shots = shotsOf(group);
      const choosable = group.keeper.isProtected ? filesOf(shots.filter(({ isProtected }) => isProtected)) : undefined;
      const choice = group.keeper.isChosen
        ? group.keeper.copies[0]
        : questions.choose("similar", filesOf(shots), choosable);
      if (typeof choice === "string") continue;
      const keeper = shots.find(({ copies }) => copies[0] === choice) ?? group.keeper;
      const why = keeper.isChosen ? BY_CHOICE : "your answer";
      // A prompt does not show all that a file has, so an answer gives up only detail.
      const surplus = (shot: Shot, other: Shot): string[] => whatOnlyItHas(shot, other).map(({ says }) => says);
      const others = shots
        .filter((shot) => shot !== keeper)
        .map((shot) => ({
          shot,
          why,
          isOverruled: keeper.isChosen,
          has: surplus(shot, keeper),
          lacks: surplus(keeper, shot),
        }));
      if (keeper !== group.keeper) answered.set(group, { keeper, others });
      for (const other of others) {
        if (choice) this.#setAside(other, keeper, "trash");
        else for (const item of other.shot.copies) this.#leaveUndecided(item, keeper);
      }
    }
    return groups.map((group) => answered.get(group) ?? group);
  }

  #leaveUndecided(item: Item, keeper: Shot): void {
    const { losers } = this.#outcome;
    if (this.#known.statuses.of(item) === "incoming" && (losers.get(item)?.mode ?? "skip") !== "trash")
      losers.set(item, { keeper: keeper.copies[0], why: "unanswered", mode: "skip" });
  }

  #report({ shot, why, has }: Lesser, keeper: Shot, remark: string): void {
    const [[item], [kept]] = [shot.copies, keeper.copies];
    const { lookalikes, notices } = this.#outcome;
    lookalikes.set(item, { keeper: kept, why, has });
    if (lookalikes.size > MOST_NAMED) return;
    const message = `${printable(pathOf(item))} is similar to ${printable(pathOf(kept))}, ${remark}.`;
    notices.push({ level: "warning", message, path: pathOf(item) });
  }

  /** Whether it is where the config wants files to end up, or on its way there. */
  #hasHome({ copies }: Shot): boolean {
    return copies.some((item) =>
      this.#known.statuses.of(item) === "incoming"
        ? this.#known.verdicts.isProtected(item) ||
          this.#known.settings.target === undefined ||
          hasPlace(item, this.#known)
        : item.managed?.record.role !== "redirected" || this.#known.relations.chosen.get(item)?.keep,
    );
  }

  #remarkIfBothStay(lesser: Lesser, keeper: Shot): string | undefined {
    const { shot } = lesser;
    if (keeper.fingerprint.glitches && !shot.fingerprint.glitches)
      return "but is kept too, as the other has damaged frames";
    if (this.#hasHome(shot) && !this.#hasHome(keeper)) return "but is kept too, as no rule places the other";
    return whyBothStay(lesser);
  }

  #modeFor(item: Item, keeper: Item, wanted: Mode): Mode | undefined {
    if (this.#known.statuses.of(item) === "incoming") return wanted;
    if (this.#known.statuses.of(item) !== "managed" || (wanted === "redirect" && item.managed?.record.role === "link"))
      return undefined;
    // A better newcomer replaces what was placed before, also under `skip`.
    if (wanted !== "skip") return wanted;
    const isNew =
      this.#known.statuses.of(keeper) === "incoming" || [item, keeper].some((each) => this.#wasArchived(each));
    return isNew ? "trash" : undefined;
  }

  /** Whether it was placed from an archive, in which it could not be compared. */
  #wasArchived({ managed }: Item): boolean {
    this.#archivedSources ??= new Set(
      this.#known.inventory.folders.flatMap(({ folder }) =>
        folder.archive === undefined ? [] : (folder.root.source?.name ?? []),
      ),
    );
    return managed !== undefined && this.#archivedSources.has(ownOrigin(managed.record)?.source ?? "");
  }

  /** Whether what was decided for it as an exact duplicate still holds, and does as much as `mode` would. */
  #staysExactDuplicate(item: Item, mode: Mode): boolean {
    const { losers } = this.#outcome;
    const earlier = losers.get(item);
    if (!earlier || !["skip", "trash", "redirect"].includes(earlier.mode)) return false;
    const isTrashed = (each: Item, by: string | undefined): boolean =>
      by === "trash" && this.#known.statuses.isMovable(each);
    return !isTrashed(item, mode) && !isTrashed(earlier.keeper, losers.get(earlier.keeper)?.mode);
  }

  #setAside(lesser: Lesser, best: Shot, wanted: Mode): void {
    const { shot, has } = lesser;
    const [keeper] = best.copies;
    const similar = this.#book.reader.known(keeper, "sha256");
    if (
      shot.isProtected ||
      shot.copies.some((item) => isChosenCopy(this.#known.relations.chosen.get(item))) ||
      similar === undefined
    )
      return;
    const remark = this.#remarkIfBothStay(lesser, best);
    if (remark !== undefined) return this.#report(lesser, best, remark);
    const why = has.length > 0 ? `${lesser.why}, though only this one has ${inWords(has)}` : lesser.why;
    const losers: Item[] = [];
    for (const item of shot.copies) {
      const mode = this.#modeFor(item, keeper, wanted);
      if (mode === undefined || this.#staysExactDuplicate(item, mode)) continue;
      this.#outcome.retire(item, { keeper, why, mode, similar });
      losers.push(item);
    }
    if (losers.length === 0) return;
    this.#outcome.inherit(keeper, losers);
    this.#heirs.push([keeper, shot.copies[0]]);
  }

  /** The better copy may be the one that has lost its date, and have only that of a later export in its name. */
  async #handOnDates(): Promise<void> {
    const takenOf = (item: Item): FactValue | undefined =>
      this.#book.subject(item, this.#known.relations).facts("taken");
    const sourceOf = (item: Item): string => String(this.#book.subject(item, this.#known.relations).facts("takenFrom"));
    const isSure = (item: Item): boolean => ["decision", "config", "embedded", "sidecar"].includes(sourceOf(item));
    const handedOn = (loser: Item): Carried | undefined => {
      const taken = takenOf(loser);
      if (!isMoment(taken)) return undefined;
      // A date that the config has corrected is final, or it would be shifted once more.
      return sourceOf(loser) === "config" ? { decided: taken } : { taken };
    };
    await this.#book.resolve(
      this.#heirs.filter(
        ([keeper]) => this.#known.statuses.of(keeper) !== "foreign" && this.#known.settings.usedFacts.has("taken"),
      ),
      ([keeper, loser]) =>
        takenOf(keeper) === undefined || (!isSure(keeper) && isSure(loser)) ? handedOn(loser) : undefined,
      ([keeper], date) => {
        if (date && this.#known.relations.gainCarried(keeper, [date])) this.#outcome.changed.add(keeper);
      },
    );
  }

  /** A keeper takes a loser's stem only if that is cleaner or more readable, so equal names cause no move. */
  #handOnNames(): void {
    const { relations } = this.#known;
    const stemOf = (item: Item): string => String(this.#book.subject(item, this.#known.relations).facts("stem"));
    for (const [keeper, loser] of this.#heirs) {
      const [own, other] = [stemOf(keeper), stemOf(loser)];
      const gain = readability(other) - readability(own) || copyMarks(own) - copyMarks(other);
      if (gain <= 0 || this.#known.statuses.of(keeper) === "foreign") continue;
      relations.setCarried(keeper, { ...relations.carriedBy(keeper), stem: other });
      this.#outcome.changed.add(keeper);
    }
  }
}
