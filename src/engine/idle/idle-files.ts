import { mayFollowFromAfar } from "../../decide/companions/afar.js";
import type { Choice } from "../../model/choices.js";
import { countOf, hasPool, itemAt, itemsOf, type Listed, type Placed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { parentOf } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import { destinationOf, sourceOf } from "../../operations/effects.js";
import { Journal } from "../../store/journal.js";
import type { CatalogReader } from "../catalog-reader.js";
import { completeSurvey, type Scan } from "../complete-survey.js";
import type { DecidedPlan } from "../plan.js";
import type { ScannedRoots } from "../scan-roots.js";
import { using } from "../session.js";
import type { Survey } from "../survey.js";
import { describeNotices, describeRoots, Flag, type Repeatable } from "./last-plan.js";
import { withIdleFiles } from "./left.js";
import { LIMITS } from "./limits.js";
import { tablesOf } from "./remember.js";
import { describeRest, isRepeatable } from "./repeat.js";
import { Selection } from "./selection.js";
import { Selector } from "./selector.js";
import type { SinceLastPlan } from "./since-last-plan.js";
import { hasOutdatedFolders } from "./unlisted.js";

/** How a pool is filled depends on all its files. */
const mayLeaveOut = ({ found, inDoubt }: Scan): boolean => !hasPool(found) && inDoubt.length === 0;

/** Whether it has no operations, and not because a watch holds files back. */
function isAtRest({ operations, decisions: { inventory } }: DecidedPlan): boolean {
  if (!operations[Symbol.iterator]().next().done) return false;
  return !inventory.folders.some(({ items }) => items.some(({ skippedAtScan }) => skippedAtScan === "changing"));
}

/** Whether a file may have found a main file in another folder. One that has been there can, once another of that name is gone. */
function mayFindMainFile(selection: Selection, { inventory, settings }: Survey): boolean {
  const wasActive = (item: Item): boolean => selection.hadFlag(item, Flag.active);
  const seekers = selection.news.concat(selection.hasLosses ? [...itemsOf(inventory)].filter(wasActive) : []);
  if (seekers.length === 0) return false;
  const mayFollow = mayFollowFromAfar(settings.companions);
  return seekers.some((item) => !item.managed && !item.skippedAtScan && mayFollow(item));
}

/** Leaves the files out of a survey that the last plan found idle, unless a change since concerns them. */
export class IdleFiles {
  readonly #records: CatalogReader;
  readonly #since: SinceLastPlan;
  readonly #selector: Selector;
  /** See `describeRest`. Only a plan that may be repeated needs it. */
  readonly #rest: string | undefined;
  /** The cache holds just what this plan sees. */
  readonly #isRemembered: boolean;
  /** What the last plan has said, if this one would say the same. The survey then has no files. */
  readonly repeated: Repeatable | undefined;
  #matched: readonly Placed[] = [];

  constructor(scanned: ScannedRoots, since: SinceLastPlan) {
    const [{ scan, records }, { start, how, fingerprint }] = [scanned, since];
    const hasStart = mayLeaveOut(scan) && start?.last.roots === describeRoots(scan.found.roots);
    const selection = hasStart ? new Selection(start.last, start.changed) : undefined;
    this.#records = records;
    this.#since = since;
    this.#selector = new Selector(scanned, since, selection);
    this.#rest = how.mayRepeat ? describeRest(scan) : undefined;
    const same = selection?.isSame ? selection.last : undefined;
    this.#isRemembered = same !== undefined && same.fingerprint === fingerprint && !hasOutdatedFolders(scan, same);
    // Where it costs little, it plans all the same, to bring the cache up to date.
    const last = since.isAllOrNothing || this.#isRemembered ? same?.repeatable : undefined;
    this.repeated = last && last.rest === this.#rest ? last : undefined;
  }

  get #scan(): Scan {
    return this.#selector.scan;
  }

  get #selection(): Selection | undefined {
    return this.#selector.selection;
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

  /** Gives the first survey. */
  async survey(): Promise<Survey> {
    if (this.repeated) {
      const listed = { folders: [], foldersByPath: new Map() };
      return { ...(await completeSurvey({ ...this.#scan, listed, links: [] }, [])), idle: this };
    }
    await this.#selector.takeConcerned();
    return this.#complete();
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
    return (await this.#selector.takeFolders([...destinations])) ? this.#complete() : undefined;
  }

  /** Lets the next plan start from this one, if it has no operations. */
  remember(plan: DecidedPlan, notices: readonly Notice[], wrongTypes: readonly Notice[]): void {
    const [scan, rest, { store, fingerprint, start }] = [this.#scan, this.#rest, this.#since];
    if (!mayLeaveOut(scan) || !isAtRest(plan) || scan.listed.folders.some(({ unlisted }) => unlisted !== undefined))
      return;
    const { left, protected: paths } = plan.header;
    const head = {
      asOf: scan.book.startedAt,
      roots: describeRoots(scan.found.roots),
      notices: describeNotices(notices),
      repeatable:
        rest !== undefined && isRepeatable(plan, notices, scan)
          ? { rest, left, protected: paths, notices: [...notices, ...wrongTypes] }
          : undefined,
    };
    if (!head.repeatable && this.#since.isAllOrNothing) return;
    if (!head.repeatable && this.#isRemembered && head.notices === start?.last.notices) return;
    const tables = tablesOf(plan, notices, scan, this.#selector.stamps.byRow, this.#selection);
    store.save({ ...head, fingerprint, ...tables });
  }

  forAllFiles<Plan extends DecidedPlan>(plan: Plan): Plan {
    const isOfOneFile = this.#since.how.path !== undefined;
    return this.#selection && !isOfOneFile ? withIdleFiles(plan, this.all, this.#selection) : plan;
  }

  async #takeAll(): Promise<Survey> {
    await this.#selector.takeAll();
    return this.#complete();
  }

  async #complete(): Promise<Survey> {
    const [scan, records, selection] = [this.#scan, this.#records, this.#selection];
    const listed = selection?.within(scan.listed) ?? scan.listed;
    if (selection && countOf(listed) > LIMITS.shareTaken * countOf(scan.listed)) return this.#takeAll();
    const ids = selection?.recordIds;
    const journal = records.lacks(ids) ? await Journal.openIfPresent(scan.settings.state) : undefined;
    const catalog = await using(journal, () => (ids ? records.some(journal, ids) : records.all(journal)));
    const matched = new Set(this.#matched);
    const unmatched = matched.size === 0 ? catalog : catalog.filter((placed) => !matched.has(placed));
    this.#matched = catalog;
    const links = scan.links.filter((link) => selection?.has(link) !== false);
    scan.book.reader.table.reopen();
    const survey = await completeSurvey({ ...scan, listed, links }, catalog, unmatched);
    return selection && mayFindMainFile(selection, survey) ? this.#takeAll() : { ...survey, idle: this };
  }
}
