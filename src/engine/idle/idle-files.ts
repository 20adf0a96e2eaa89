import { mayFollowFromAfar } from "../../decide/companions/afar.js";
import { isTrack } from "../../facts/albums/names.js";
import type { Choice } from "../../model/choices.js";
import { sum } from "../../model/collections.js";
import { itemAt, itemsOf, type Listed, type Placed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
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
import { describeNotices, describeRoots, Flag } from "./last-plan.js";
import { withIdleFiles } from "./left.js";
import { LIMITS } from "./limits.js";
import { tablesOf } from "./remember.js";
import { Selection } from "./selection.js";
import type { SinceLastPlan } from "./since-last-plan.js";
import { stampsOf } from "./stamps.js";

const countOf = ({ folders }: Listed): number => sum(folders, ({ items }) => items.length);

/** How a pool is filled depends on all its files. */
function mayLeaveOut({ found, inDoubt }: Scan): boolean {
  const hasPool = [...found.targets.values()].some((pool) => pool.length > 1);
  return !hasPool && inDoubt.length === 0;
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

  /** The whole scan. */
  get all(): Listed {
    return this.#scan.listed;
  }

  /** The user's choices, as they were when the last plan was looked up. */
  get choices(): readonly Choice[] {
    return this.#since.store.choices;
  }

  /** Whether a file that is left out is for the rules to take. `undefined` for any other. */
  wasIncoming(item: Item): boolean | undefined {
    return this.#selection?.has(item) === false ? this.#selection.hadFlag(item, Flag.incoming) : undefined;
  }

  /** Gives the first survey. It has all that concerns the file at `path`, too. */
  async survey(path: string | undefined): Promise<Survey> {
    const selection = (this.#selection = this.#select(path));
    const survey = await this.#complete();
    if (!selection || selection.isSame) return survey;
    // A companion that has been there can find a main file, too, once another of that name is gone.
    const seekers = selection.hasLosses
      ? [...itemsOf(survey.inventory)].filter((item) => selection.hadFlag(item, Flag.active))
      : [];
    const mayFollow = mayFollowFromAfar(this.#scan.settings.companions);
    const mayFindMain = (item: Item): boolean => !item.managed && !item.skippedAtScan && mayFollow(item);
    return selection.news.concat(seekers).some(mayFindMain) ? this.#takeAll() : survey;
  }

  /** Gives a survey with more files, if one that was left out may have a say in this plan. */
  async widenFor({ operations, leftItems }: DecidedPlan, notices: readonly Notice[]): Promise<Survey | undefined> {
    const [selection, all] = [this.#selection, this.#scan.listed];
    if (!selection) return undefined;
    // A notice can speak for many files.
    if (describeNotices(notices) !== selection.last.notices || leftItems.has("conflict")) return this.#takeAll();
    const destinations = new Set<string>();
    for (const operation of operations) {
      // No file that was there before is moved, copied or changed, unless all files have been looked at.
      // A view's symlink holds nothing, and goes with each photo that is deleted by hand.
      const source = itemAt(all, sourceOf(operation) ?? "");
      const isLinkOfView = source?.type === "symlink" && source.managed?.record.role === "view";
      if (source && !isLinkOfView && selection.rowOf(source) !== undefined) return this.#takeAll();
      let folder = parentOf(destinationOf(operation) ?? "/");
      while (folder !== "/" && !all.foldersByPath.has(folder)) folder = parentOf(folder);
      destinations.add(folder);
    }
    const occupants = [...destinations].flatMap((folder) => all.foldersByPath.get(folder)?.items ?? []);
    return selection.take(occupants) ? this.#complete() : undefined;
  }

  /** Lets the next plan start from this one, if it has no operations. */
  remember(plan: DecidedPlan, notices: readonly Notice[]): void {
    const scan = this.#scan;
    const { store, fingerprint, start } = this.#since;
    const head = {
      asOf: scan.book.clock.now,
      roots: describeRoots(scan.found.roots),
      notices: describeNotices(notices),
    };
    const isKnown = this.#isSame && head.notices === start?.last.notices;
    if (!isKnown && mayLeaveOut(scan) && isAtRest(plan))
      store.save({ ...head, fingerprint, ...tablesOf(plan, notices, scan, this.#stamps, this.#selection) });
  }

  forAllFiles<Plan extends DecidedPlan>(plan: Plan): Plan {
    return this.#selection ? withIdleFiles(plan, this.all, this.#selection) : plan;
  }

  #select(path: string | undefined): Selection | undefined {
    const [{ listed, found }, { start, fingerprint }] = [this.#scan, this.#since];
    if (!mayLeaveOut(this.#scan) || start?.last.roots !== describeRoots(found.roots)) return undefined;
    const { last, changed, placed } = start;
    const selection = new Selection(last, listed, this.#stamps, changed);
    this.#isSame = selection.isSame && last.fingerprint === fingerprint;
    if (selection.hasLostActive || selection.news.length > LIMITS.shareNew * countOf(listed)) return undefined;
    const sizes = this.choices.map(({ size }) => size);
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
