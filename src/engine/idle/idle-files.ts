import { mayFollowFromAfar } from "../../decide/companions/afar.js";
import { isTrack } from "../../facts/albums/names.js";
import { sum } from "../../model/collections.js";
import { itemAt, type Listed, type Placed } from "../../model/inventory.js";
import { parentOf } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import { destinationOf, sourceOf } from "../../operations/effects.js";
import { Journal } from "../../store/journal.js";
import type { CatalogReader } from "../catalog-reader.js";
import { completeSurvey, type Scan } from "../complete-survey.js";
import { findAt } from "../find-file.js";
import type { DecidedPlan } from "../plan.js";
import { using } from "../session.js";
import type { Survey } from "../survey.js";
import { describeNotices, describeRoots } from "./last-plan.js";
import { withIdleFiles } from "./left.js";
import { LIMITS } from "./limits.js";
import { tablesOf } from "./remember.js";
import { Selection } from "./selection.js";
import type { SinceLastPlan } from "./since-last-plan.js";
import { stampsOf } from "./stamps.js";

const countOf = ({ folders }: Listed): number => sum(folders, ({ items }) => items.length);

/** How a pool is filled depends on all its files. */
function mayLeaveOut({ found, inDoubt, listed }: Scan): boolean {
  const hasPool = [...found.targets.values()].some((pool) => pool.length > 1);
  return !hasPool && inDoubt.length === 0 && countOf(listed) <= LIMITS.mostFiles;
}

/** The facts of an album come from all the files that were found in one folder. */
const mayHoldAlbums = ({ folders }: Listed): boolean =>
  folders.some(({ items }) => items.some(({ name }) => isTrack(name)));

/** Whether it has no operations, and not because a watch holds files back. */
function isAtRest({ operations, decisions: { inventory } }: DecidedPlan): boolean {
  if (!operations[Symbol.iterator]().next().done) return false;
  return !inventory.folders.some(({ items }) => items.some(({ skippedAtScan }) => skippedAtScan === "changing"));
}

/** Leaves the files out of a survey that the last plan found idle, unless a change since concerns them. */
export class IdleFiles {
  readonly #scan: Scan;
  readonly #records: CatalogReader;
  readonly #since: SinceLastPlan;
  readonly #stamps: Float64Array;
  /** `undefined` once all files are in. */
  #selection: Selection | undefined;
  /** The last plan saw just what this one sees. */
  #isSame = false;
  #matched: readonly Placed[] = [];

  constructor(scan: Scan, records: CatalogReader, since: SinceLastPlan) {
    this.#scan = scan;
    this.#records = records;
    this.#since = since;
    this.#stamps = stampsOf(scan.listed.folders, scan.book.reader.table.length);
  }

  get areLeftOut(): boolean {
    return this.#selection !== undefined;
  }

  /** Gives the first survey. It has all that concerns the file at `path`, too. */
  async survey(path: string | undefined): Promise<Survey> {
    this.#selection = this.#select(path);
    const survey = await this.#complete();
    const unknown = this.#selection?.news.filter((item) => !item.managed && !item.skippedAtScan) ?? [];
    const needsAll = unknown.length > 0 && unknown.some(mayFollowFromAfar(this.#scan.settings.companions));
    return needsAll ? this.#takeAll() : survey;
  }

  /** Gives a survey with more files, if one that was left out may have a say in this plan. */
  async widenFor({ operations, leftItems }: DecidedPlan, notices: readonly Notice[]): Promise<Survey | undefined> {
    const [selection, all] = [this.#selection, this.#scan.listed];
    if (!selection) return undefined;
    // A notice can speak for many files.
    if (describeNotices(notices) !== selection.last.notices || leftItems.has("conflict")) return this.#takeAll();
    const destinations = new Set<string>();
    for (const operation of operations) {
      // Nothing is done to a file that was there before, unless all files have been looked at.
      const source = itemAt(all, sourceOf(operation) ?? "");
      if (source && selection.rowOf(source) !== undefined) return this.#takeAll();
      let folder = parentOf(destinationOf(operation) ?? "/");
      while (folder !== "/" && !all.foldersByPath.has(folder)) folder = parentOf(folder);
      destinations.add(folder);
    }
    const occupants = [...destinations].flatMap((folder) => all.foldersByPath.get(folder)?.items ?? []);
    return selection.take(occupants) ? this.#complete() : undefined;
  }

  /** Gives the plan as it is for all files. If it has no operations, the next one can start from it. */
  finish<Plan extends DecidedPlan>(plan: Plan, notices: readonly Notice[]): Plan {
    const [{ book, listed, found }, { store, journal, found: earlier }] = [this.#scan, this.#since];
    const head = {
      asOf: book.clock.now,
      roots: describeRoots(found.roots),
      notices: describeNotices(notices),
      journal,
    };
    const isKnown = this.#isSame && head.notices === earlier?.last.notices;
    if (!isKnown && mayLeaveOut(this.#scan) && isAtRest(plan))
      store.save({ ...head, ...tablesOf(plan, notices, book, { ...listed, stamps: this.#stamps }, this.#selection) });
    return this.#selection ? withIdleFiles(plan, listed, this.#selection) : plan;
  }

  #select(path: string | undefined): Selection | undefined {
    const [{ listed, found }, since] = [this.#scan, this.#since];
    if (!mayLeaveOut(this.#scan) || since.found?.last.roots !== describeRoots(found.roots)) return undefined;
    const { last, records, placed } = since.found;
    const selection = new Selection(last, listed, this.#stamps, records);
    this.#isSame = selection.isSame && last.journal === since.journal;
    if (selection.hasLostActive || selection.news.length > LIMITS.shareNew * countOf(listed)) return undefined;
    const sizes = since.store.choices.map(({ size }) => size);
    const item = path === undefined ? undefined : findAt({ inventory: listed }, path);
    if (path !== undefined && (!item || mayHoldAlbums(listed))) return undefined;
    if (item) selection.take(listed.foldersByPath.get(item.folder.path)?.items ?? []);
    selection.takeConcerned(placed, item ? sizes.concat(selection.sizesAround(item)) : sizes);
    return selection;
  }

  #takeAll(): Promise<Survey> {
    this.#selection = undefined;
    return this.#complete();
  }

  async #complete(): Promise<Survey> {
    const [scan, records, selection] = [this.#scan, this.#records, this.#selection];
    const listed = selection?.listed ?? scan.listed;
    if (selection && countOf(listed) > LIMITS.shareTaken * countOf(scan.listed)) return this.#takeAll();
    const ids = selection?.recordIds;
    const journal = records.lacks(ids) ? await Journal.openIfPresent(scan.settings.state) : undefined;
    const catalog = await using(journal, () => (ids ? records.some(journal, ids) : records.all(journal)));
    const matched = new Set(this.#matched);
    const unmatched = matched.size === 0 ? catalog : catalog.filter((placed) => !matched.has(placed));
    this.#matched = catalog;
    const links = scan.links.filter((link) => selection?.has(link) !== false);
    scan.book.reader.table.reopen();
    return { ...(await completeSurvey({ ...scan, listed, links }, catalog, unmatched)), idle: this };
  }
}
