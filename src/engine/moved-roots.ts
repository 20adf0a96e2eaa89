import { tagOf, temporaryName } from "../executor/context.js";
import { readManifest, trashFolder } from "../executor/trash.js";
import { isUnchanged } from "../model/catalog.js";
import { obtain } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, isWithin, joinPath, nativePath, parentOf, pathBelow } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";
import { sourceOf } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import type { Journal } from "../store/journal.js";
import { type Move, pathMap } from "../store/moved-paths.js";
import { traitsAt } from "../volumes/kinds.js";
import { localDisk } from "../volumes/local/disk.js";
import { mountOf } from "../volumes/local/file-systems.js";
import { existsSync, lstatSync } from "../volumes/local/fs.js";
import { rootPath } from "../volumes/local/spelling.js";

/** A source or target as the config names it today. A target has the mark that was found there. */
export type NamedRoot = Omit<PlanRoot, "mount">;

/** Whether something that only one source can have lies in the folder `root`. */
type Trace = (root: string) => boolean;

function holds(root: string, below: string, was?: JournalEntry["was"]): boolean {
  try {
    const { size, mtimeNs } = lstatSync(nativePath(joinPath(root, below)), { bigint: true });
    return !was || isUnchanged(was, { size: Number(size), mtime: Number(mtimeNs / 1000n) });
  } catch {
    return false;
  }
}

/** Enough for a whole line, with two paths of the greatest length. */
const START_OF_MANIFEST = 64 * 1024;

/** Works out where the roots of earlier runs are today. */
class RootFinder {
  readonly #journal: Journal;
  readonly #runs: readonly Run[];
  readonly #named: readonly NamedRoot[];
  readonly #config: string;
  /** For each mark, the path at which a run last saw it. */
  readonly #lastSeen = new Map<string, string>();
  readonly #mounts = new Map<string, string>();
  readonly #configFolders = new Map<string, string>();

  constructor(journal: Journal, runs: readonly Run[], named: readonly NamedRoot[], config: string) {
    this.#journal = journal;
    this.#runs = runs;
    this.#named = named;
    this.#config = config;
    for (const { path, mark } of runs.flatMap(({ roots }) => roots))
      if (mark !== undefined) this.#lastSeen.set(mark, path);
  }

  placesOf(run: Run): Pick<PlanRoot, "path" | "mount">[] {
    const targets = run.roots.flatMap(({ path }, index): Move[] => {
      const to = this.#placeOfTarget(run, index);
      return to === undefined ? [] : [{ path, to }];
    });
    return run.roots.map((root) => {
      const path = targets.find((move) => move.path === root.path)?.to ?? this.#placeOfSource(run, root, targets);
      return { path, mount: path === root.path || !traitsAt(path).isMounted ? root.mount : this.#mountOf(path) };
    });
  }

  #mountOf(path: string): string {
    return obtain(this.#mounts, path, () => mountOf(path));
  }

  #placeOfTarget(run: Run, index: number): string | undefined {
    const root = run.roots[index];
    if (!root?.writable) return undefined;
    // An undo forgets the mark that it removes, and a folder can get its mark after it has been a source.
    const mark =
      root.mark ??
      this.#runs.find(({ id }) => id === run.undoes)?.roots[index]?.mark ??
      (this.#named.some(({ path, target }) => path === root.path && !target)
        ? undefined
        : this.#journal.marks[root.path]);
    if (mark === undefined) return undefined;
    const places = this.#named.filter((named) => named.mark === mark).map(({ path }) => path);
    return places.includes(root.path) ? root.path : (places[0] ?? this.#lastSeen.get(mark));
  }

  /** A source has no mark. It is known by what the run left in it, by what it came along with, or by its name. */
  #placeOfSource(run: Run, root: PlanRoot, targets: readonly Move[]): string {
    if (root.target || !traitsAt(root.path).isMounted) return root.path;
    const sources = this.#named.filter(({ source, path }) => source !== undefined && traitsAt(path).isMounted);
    const others = sources.filter(({ path }) => path !== root.path);
    const only = (fits: (source: NamedRoot) => boolean): string | undefined => {
      const fitting = others.filter(fits);
      return fitting.length === 1 ? fitting[0]?.path : undefined;
    };
    const isNamed = others.length < sources.length;
    const along = this.#cameAlong(run, root, targets);
    if (!isNamed && along !== undefined) return along;
    if (others.length === 0) return root.path;

    const { own, files } = this.#tracesOf(run, root);
    if (own.some((trace) => trace(root.path))) return root.path;
    const traced = only(({ path }) => own.some((trace) => trace(path)));
    if (traced !== undefined) return traced;

    // Another card can have the same name, and work that was under way must be finished on the right one.
    const isAlike = ({ path, source, writable }: NamedRoot): boolean =>
      files.length === 0 ? source === root.source : writable === root.writable && files.some((trace) => trace(path));
    if (this.#isTakenByAnother(run, root, targets)) return only(isAlike) ?? root.path;
    if (isNamed || (existsSync(nativePath(root.path)) && this.#mountOf(root.path) === root.mount)) return root.path;

    // Files and names can be alike in two folders, so one that was a root already is another folder.
    const isNew = ({ path }: NamedRoot): boolean =>
      !this.#runs.some(({ id, roots }) => id <= run.id && roots.some((known) => known.path === path));
    return only((source) => isAlike(source) && isNew(source)) ?? root.path;
  }

  /** Whether another root of the run lies at a source's path today, going by its mark, its trash or its name. */
  #isTakenByAnother(run: Run, root: PlanRoot, targets: readonly Move[]): boolean {
    if (targets.some(({ path, to }) => to === root.path && path !== to)) return true;
    const name = this.#named.find(({ path }) => path === root.path)?.source;
    const hasItsName = ({ source }: PlanRoot): boolean => name !== undefined && name !== root.source && source === name;
    return run.roots.some((other) => other !== root && (hasItsName(other) || this.#hasTrashOf(run, other, root.path)));
  }

  /** Its place if it lay in a target that has moved, or beside a config whose folder has been moved or copied. */
  #cameAlong(run: Run, root: PlanRoot, targets: readonly Move[]): string | undefined {
    const folderOf = (config: string): string => obtain(this.#configFolders, config, () => rootPath(parentOf(config)));
    const beside = pathMap([{ path: folderOf(run.config), to: folderOf(this.#config) }])(root.path);
    if (beside !== root.path && this.#named.some(({ path }) => path === beside)) return beside;
    const inTarget = pathMap(targets)(root.path);
    return inTarget === root.path ? undefined : inTarget;
  }

  /** A run's trash has the same name in each root. Its manifest tells from which of them it was filled. */
  #hasTrashOf(run: Run, root: PlanRoot, at: string): boolean {
    try {
      const [first] = readManifest(localDisk, trashFolder(run, at), START_OF_MANIFEST).values();
      return first !== undefined && innermostRoot(run.roots, this.#journal.presentPath(run, first.from)) === root;
    } catch {
      return false;
    }
  }

  /** `own` are names that the run made there, and `files` are those that it was working on when it stopped. */
  #tracesOf(run: Run, root: PlanRoot): { own: Trace[]; files: Trace[] } {
    const own: Trace[] = [(at) => this.#hasTrashOf(run, root, at)];
    const files: Trace[] = [];
    for (const { batch, index, entry } of this.#journal.pendingEntries(run)) {
      const from = sourceOf(entry.change);
      if (from === undefined || !isWithin(from, root.path) || innermostRoot(run.roots, from) !== root) continue;
      const aside = temporaryName("aside", from, { tag: tagOf(run, batch, index) });
      own.push((at) => holds(at, pathBelow(root.path, aside)));
      files.push((at) => entry.was !== undefined && holds(at, pathBelow(root.path, from), entry.was));
    }
    return { own, files };
  }
}

/** Makes the journal give each run's paths as if its roots had always been where they are today. */
export function followRoots(journal: Journal, named: readonly NamedRoot[], config: string): void {
  const runs = journal.runs();
  const finder = new RootFinder(journal, runs, named, config);
  for (const run of runs) journal.relocate(run, finder.placesOf(run));
}
