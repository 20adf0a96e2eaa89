import { obtain } from "../model/collections.js";
import { describeUse, findInUse, hindersCopy, NO_WRITERS, type Use, usesInside, writerOf } from "../model/in-use.js";
import { joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { proofOf, removesSource, sourceOf } from "../operations/effects.js";
import { kindOf } from "../operations/operation.js";
import { traitsAt } from "../volumes/kinds.js";
import { findWriters } from "../volumes/local/writers.js";
import { listTree } from "../volumes/tree.js";
import { type Context, type Problem, problemOf, hasNoProblem, type Task } from "./context.js";

/** A folder with more names than this is not listed for each batch, or a run would take quadratic time. */
const MANY_NAMES = 20_000;

const fromOf = ({ entry }: Task): string => sourceOf(entry.change) ?? "";

interface Signs {
  uses: ReadonlyMap<string, Use>;
  /** The folder is listed again once the run has this many entries. */
  goodUntil: number;
}
const signsOfLargeFolders = new WeakMap<Context, Map<string, Signs>>();

/** Tells what is in use. It reads the open files once, so each batch makes a new one. */
class UseCheck {
  readonly #context: Context;
  readonly #openNames = new Set<string>();
  readonly #writers = findWriters(undefined, this.#openNames);
  readonly #folders = new Map<string, ReadonlyMap<string, Use>>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Whether the entry is open, and what is open, locked or unfinished inside it. */
  usesOf(path: string): Use[] {
    const { disk } = this.#context;
    const top = disk.stat(path);
    const entries = top?.type === "folder" ? listTree(disk, path) : top ? [{ path: "", stat: top }] : [];
    const open = entries.flatMap((entry): Use[] => {
      const writer = writerOf(this.#writers, entry.stat);
      return writer ? [{ kind: "open", path: joinPath(path, entry.path), writer }] : [];
    });
    return open.concat(usesInside(path, entries, NO_WRITERS));
  }

  /** Whether neither the file that the batch found is open, nor one that has taken its name since. It asks no disk. */
  isSurelyClosed(task: Task): boolean {
    const [{ found }, name] = [task, nameOf(fromOf(task))];
    // The system's list of open files garbles some other names.
    const isPlain = name.isWellFormed() && !name.includes("\n");
    return found?.type === "file" && isPlain && !writerOf(this.#writers, found) && !this.#openNames.has(name);
  }

  /** The lock file or unfinished download that lies beside it. */
  signsOf(path: string): Use[] {
    const use = obtain(this.#folders, parentOf(path), (folder) => this.#list(folder)).get(nameOf(path));
    return use ? [use] : [];
  }

  #list(path: string): ReadonlyMap<string, Use> {
    const { disk, run } = this.#context;
    const large = signsOfLargeFolders.get(this.#context) ?? new Map<string, Signs>();
    const known = large.get(path);
    if (known && run.entries < known.goodUntil) return known.uses;
    const names = disk.list(path);
    const uses = findInUse({ path, names, entryAt: (at) => disk.stat(joinPath(path, names[at] ?? "")) }, NO_WRITERS);
    if (names.length > MANY_NAMES)
      signsOfLargeFolders.set(this.#context, large.set(path, { uses, goodUntil: run.entries + names.length / 10 }));
    return uses;
  }
}

function problemIfUsed(uses: () => Use[]): Problem | undefined {
  try {
    const [use] = uses();
    return use && { why: `it is in use: ${printable(describeUse(use))}` };
  } catch (error) {
    return problemOf(error);
  }
}

/** Stops the tasks whose files are in use, and the rest of their sets. It runs just before a batch changes any name. */
export function leaveInUse(context: Context, tasks: readonly Task[]): void {
  const { disk, journal, run } = context;
  // A half-done set must get its old names back, whatever has been opened since.
  const subjects = tasks.filter((task) => {
    const { change, takesBack } = task.entry;
    const counts = kindOf(change).waitsIfInUse && (takesBack === undefined || proofOf(change) !== undefined);
    return counts && hasNoProblem(task) && traitsAt(fromOf(task)).isMounted;
  });
  if (subjects.length === 0) return;
  const check = new UseCheck(context);
  const undone = run.undoes === undefined ? undefined : journal.runs().find(({ id }) => id === run.undoes);
  const sets = new Map<number, Problem>();
  for (const task of subjects) {
    const { change, takesBack } = task.entry;
    // A run may itself have brought an old lock file along, and that must not keep the file from being taken back.
    const since = (takesBack === undefined ? undone : run)?.started;
    const isNew = ({ kind, path }: Use): boolean =>
      kind === "open" || since === undefined || (disk.stat(path)?.mtime ?? 0) / 1000 > since;
    task.problem = problemIfUsed(() =>
      [...(check.isSurelyClosed(task) ? [] : check.usesOf(fromOf(task))), ...check.signsOf(fromOf(task))].filter(
        (use) => (removesSource(change) || hindersCopy(use)) && isNew(use),
      ),
    );
    if (task.problem && change.set && takesBack === undefined) sets.set(change.set[0], { why: task.problem.why });
  }
  for (const task of tasks) if (task.entry.change.set) task.problem ??= sets.get(task.entry.change.set[0]);
}

/**
 * Of moves that have been copied, finds those whose originals are open. What is written to such a file after its
 * removal would be lost, and its copy may have been published a long sync ago, or before a crash.
 */
export function findOpenOriginals(context: Context, tasks: readonly Task[]): Map<Task, Problem> {
  const open = new Map<Task, Problem>();
  let check: UseCheck | undefined;
  for (const task of tasks) {
    if (!task.entry.staged || !traitsAt(fromOf(task)).isMounted) continue;
    const uses = (): Use[] => (check ??= new UseCheck(context)).usesOf(fromOf(task));
    const problem = problemIfUsed(() => uses().filter(({ kind }) => kind === "open"));
    if (problem) open.set(task, problem);
  }
  return open;
}
