import { posix } from "node:path";
import type { Settings } from "../config/settings.js";
import { decide } from "../decide/decide.js";
import type { Decisions } from "../decide/decisions.js";
import type { Applied } from "../executor/apply.js";
import { isPinned, type Origin, originKey, type Remembered } from "../model/catalog.js";
import { UserError } from "../model/errors.js";
import { itemAt, itemsOf, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { fingerprintOf, linkDestination, type Managed, pathOf, presentOrigin, type Root } from "../model/item.js";
import { isWithin, joinPath, nativePath, printable } from "../model/paths.js";
import { QUARANTINE_FOLDER } from "../model/reserved-names.js";
import { resolvePath, withSlashes } from "../model/system-paths.js";
import type { Operation } from "../operations/operation.js";
import { Summary } from "../operations/summary.js";
import { targetPaths } from "../scan/roots.js";
import { traitsAt } from "../volumes/kinds.js";
import { existsSync } from "../volumes/local/fs.js";
import { rootPath } from "../volumes/local/spelling.js";
import { RecordsFinder } from "./adopt-records.js";
import { applyMade, findResumable, updateRecords } from "./apply.js";
import { rememberedAnswers } from "./ask.js";
import { headerOf, type MadePlan } from "./plan.js";
import { diskOf } from "./records.js";
import { type Session, volumesOf } from "./session.js";
import { withSurvey } from "./survey.js";

export interface AdoptOptions {
  /** Files and folders in the targets. Default: all. */
  paths: readonly string[];
  /** Hands the files to the rules, where they would otherwise stay. */
  arrange: boolean;
  keptOfEach?: number | undefined;
}

/** A path on a remote is given from the top of its target. */
function pathsMeant(written: string, targets: readonly string[]): string[] {
  const path = rootPath(resolvePath(written));
  if (targets.some((target) => isWithin(path, target) || isWithin(target, path)) && existsSync(nativePath(path)))
    return [path];
  const remotes = targets.filter((target) => !traitsAt(target).isMounted);
  if (remotes.length > 0)
    return remotes.map((target) => joinPath(target, posix.resolve("/", withSlashes(written)).slice(1)));
  if (!existsSync(nativePath(path))) throw new UserError(`${printable(path)} does not exist.`, "Check the path.");
  throw new UserError(
    `${printable(path)} lies in none of the config's targets.`,
    "Only files in a target can be adopted. To bring it in, make its folder a source.",
  );
}

/** Gives the records for the files that lie in the targets. */
class Adoption {
  readonly #decisions: Decisions;
  readonly #arrange: boolean;
  readonly #isChosen: (path: string) => boolean;
  /** Files and links that are what a view would make. They get the record of its entry. */
  readonly #viewEntries = new Map<Item, Remembered>();

  constructor(decisions: Decisions, arrange: boolean, isChosen: (path: string) => boolean) {
    this.#decisions = decisions;
    this.#arrange = arrange;
    this.#isChosen = isChosen;
  }

  *operations(): Generator<Operation> {
    const { inventory } = this.#decisions;
    for (const placed of inventory.catalog) if (isTaken(placed)) yield* this.#take(placed);
    for (const item of itemsOf(inventory)) this.#findViewEntries(item);
    for (const item of itemsOf(inventory)) {
      const record = this.#viewEntries.get(item) ?? this.#recordOf(item);
      if (!record) continue;
      const reason = record.view ? "an entry of a view" : record.pinned ? "stays where it is" : "handed to the rules";
      const group = "files in the target";
      yield { op: "note", from: pathOf(item), reason, group, ...fingerprintOf(item), id: item.managed?.id, record };
    }
  }

  *#take({ root, record, item }: Placed): Generator<Operation> {
    if (record.role === "view" && !item) return;
    const whole = { ...record, root: undefined, pinned: this.#arrange ? undefined : record.pinned };
    const reason = item ? "has a record" : "has a record, and stays deleted";
    const from = joinPath(root.path, record.path);
    yield { op: "note", from, reason, group: "records of the target", size: item ? record.size : 0, whole };
  }

  /** Whether it lies in a target, and has no record or only one of what it has inherited. */
  #isOpen(item: Item): boolean {
    const { folder, managed, skippedAtScan } = item;
    const isFree = managed ? managed.record.role === "foreign" && !isTaken(managed) : true;
    return isFree && folder.root.isTarget && !skippedAtScan && !isWithin(folder.dir, QUARANTINE_FOLDER);
  }

  #originsOf(item: Item): Origin[] {
    const known = this.#decisions.relations.originsOf(item);
    if (!this.#isOpen(item)) return known;
    const own = presentOrigin(item);
    const others = known.filter((origin) => origin.source !== "" && originKey(origin) !== originKey(own));
    return [{ ...own, adopted: true }, ...others];
  }

  #findViewEntries(item: Item): void {
    const { settings, inventory, views, contents } = this.#decisions;
    if (!item.folder.root.isTarget || !this.#isChosen(pathOf(item))) return;
    for (const { view, path } of views.get(item) ?? []) {
      const [form, entry] = [settings.views[view]?.as, itemAt(inventory, joinPath(item.folder.root.path, path))];
      if (!entry || entry === item || !this.#isOpen(entry)) continue;
      const isLink = entry.type === "symlink" && linkDestination(entry) === pathOf(item);
      const isIt = form === "symlink" ? isLink : form !== "json" && contents.areSame(entry, item);
      if (isIt) this.#viewEntries.set(entry, { origins: this.#originsOf(item).slice(0, 1), role: "view", view: form });
    }
  }

  #recordOf(item: Item): Remembered | undefined {
    const { relations, statuses } = this.#decisions;
    const following = relations.following(item);
    const main = following?.main.folder === item.folder ? following.main : item;
    if (!this.#isChosen(pathOf(main)) || statuses.whySkipped(item) === "unreadable") return undefined;
    const { managed } = item;
    if (!this.#isOpen(item)) {
      if (!managed || isTaken(managed) || !this.#arrange || !isPinned(managed)) return undefined;
      const { origins, role, companion, carried } = managed.record;
      return role === "view" ? undefined : { origins, role, companion, carried };
    }
    // A link of the user's could break if it moved, and has no content to verify.
    if (item.type === "symlink") return undefined;
    const [mainOrigin] = main === item ? [] : this.#originsOf(main);
    // A sidecar of a file that the rules place goes wherever that does.
    const stays = !this.#arrange && (this.#isOpen(main) || isPinned(main.managed));
    return {
      origins: this.#originsOf(item),
      pinned: stays ? true : undefined,
      companion: mainOrigin && { of: originKey(mainOrigin), tail: relations.tailOf(item) },
      carried: relations.carriedBy(item),
    };
  }
}

/** A record that is being taken from a target has no number yet. */
const isTaken = ({ id }: Managed): boolean => id < 0;

/** Works out the records that make the files in the targets managed. Its operations change no file. */
export async function planAdoption(settings: Settings, session: Session, options: AdoptOptions): Promise<MadePlan> {
  const targets = targetPaths(settings).map(rootPath);
  if (targets.length === 0)
    throw new UserError("The config has no target.", "Make the library its `target`, and adopt it then.");
  const paths = options.paths.flatMap((written) => pathsMeant(written, targets));
  const interrupted = await findResumable(settings, session);
  if (interrupted)
    throw new UserError(`Run ${interrupted.id} was interrupted.`, "First finish it with `refinery apply`, or undo it.");

  const isNamed = (path: string): boolean => paths.length === 0 || paths.some((named) => isWithin(path, named));
  await volumesOf(session).open(targets, session.progress);
  const finder = new RecordsFinder(settings, diskOf(session), session.progress, paths.length > 0);
  const moreRecords = (roots: readonly Root[], catalog: readonly Placed[]): Placed[] =>
    finder.find(roots, catalog).filter(({ root, record }) => isNamed(joinPath(root.path, record.path)));
  return withSurvey(settings, session, { useCache: true, moreRecords }, async (survey) => {
    const { answers } = rememberedAnswers(settings);
    // The choices of `decide` stay in their own file, where they can be taken back.
    const decisions = await decide(survey, answers, { reimport: false, copies: "needed", choices: [] });
    const adoption = new Adoption(decisions, options.arrange, (path) => isNamed(path) && !finder.ofOthers.has(path));
    const operations = { [Symbol.iterator]: () => adoption.operations() };
    const summary = new Summary(options.keptOfEach ?? 0);
    for (const operation of operations) summary.add(operation);
    return { header: headerOf(decisions, survey.lastRun, {}), operations, summary, uses: [] };
  });
}

/** Makes the run. Once that has given each file a record, those that could not be read are no longer waited for. */
export async function applyAdoption(plan: MadePlan, session: Session, isOfAll: boolean): Promise<Applied> {
  const applied = await applyMade(plan, session);
  if (isOfAll && !applied.run?.left) await updateRecords(plan.header, session, true);
  return applied;
}
