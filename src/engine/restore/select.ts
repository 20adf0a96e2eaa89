import { addTo, groupBy } from "../../model/collections.js";
import { describeError, UserError } from "../../model/errors.js";
import {
  compareText,
  foldText,
  isWithin,
  joinPath,
  nameOf,
  parentOf,
  pathBelow,
  printable,
} from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { resolvePath, withSlashes } from "../../model/system-paths.js";
import { compileGlob } from "../../rules/glob.js";
import { rootPath } from "../../volumes/local/spelling.js";
import { givenPath } from "../find-file.js";
import type { ListedFile } from "../trash.js";

const COMPANION = /^companion of (.*)$/s;

/** The files that a path or a glob names. A path that one of them had is never taken for a glob. */
function named(typed: string, all: readonly ListedFile[]): ListedFile[] {
  const pattern = withSlashes(typed);
  if (pattern === "") return [];
  const given = givenPath(pattern);
  // A path on a remote is given as it is printed.
  const isNamed = (path: string): boolean => isWithin(path, given) || isWithin(printable(path), pattern);
  const plain = all.filter(({ path, at }) => isNamed(path) || isNamed(at));
  if (plain.length > 0 || !/[*?[{]/.test(pattern)) return plain;
  // The folders before the first wildcard are a path like any other. With no folder, a glob is one for names.
  const start = /^[^*?[{]*\//.exec(pattern)?.[0] ?? "";
  const [folder, glob] = pattern.includes("/")
    ? [rootPath(resolvePath(start)), pattern.slice(start.length)]
    : ["/", `**/${pattern}`];
  try {
    const matches = compileGlob(glob);
    return all.filter(({ path }) => isWithin(path, folder) && matches(foldText(pathBelow(folder, path))));
  } catch (cause) {
    throw new UserError(`Cannot use the glob ${printable(pattern)}: ${describeError(cause)}.`, "Nothing was changed.", {
      cause,
    });
  }
}

function notInTrash(pattern: string, all: readonly ListedFile[]): UserError {
  const unit = all.find(({ path }) => isWithin(givenPath(pattern), path));
  return unit
    ? new UserError(
        `${printable(pattern)} went to the trash as a part of ${printable(unit.path)}.`,
        "Nothing was changed. Restore that whole folder.",
      )
    : new UserError(
        `Nothing in the trash had the path ${printable(pattern)}.`,
        "Nothing was changed. `refinery trash` lists what is there.",
      );
}

/** Each file with the companions that went with it. The manifests tell, so that it works without the journal. */
function setsOf(all: readonly ListedFile[]): ListedFile[][] {
  const sets = new Map<ListedFile, ListedFile[]>();
  for (const ofRun of groupBy(all, ({ item }) => nameOf(item.folder)).values()) {
    const mains = ofRun.filter(({ reason }) => !COMPANION.test(reason));
    const [byPath, byName] = [
      new Map(mains.map((file) => [file.path, file])),
      groupBy(mains, ({ path }) => nameOf(path)),
    ];
    for (const main of mains) sets.set(main, [main]);
    for (const file of ofRun) {
      const name = COMPANION.exec(file.reason)?.[1];
      if (name === undefined) continue;
      // In an export, a sidecar can lie in another part than its file.
      const main =
        byPath.get(joinPath(parentOf(file.path), name)) ??
        byName.get(name)?.findLast(({ item }) => item.index < file.item.index);
      addTo(sets, main ?? file, file);
    }
  }
  return [...sets.values()];
}

/** The sets of files that these paths and globs ask for. Of several that had one path, the last to be trashed. */
export function selectTrashed(
  patterns: readonly string[],
  all: readonly ListedFile[],
  progress: Progress,
): ListedFile[][] {
  const wanted = new Set<ListedFile>();
  for (const pattern of patterns) {
    const found = named(pattern, all);
    if (found.length === 0) throw notInTrash(pattern, all);
    for (const file of found) wanted.add(file);
  }
  const newest = new Map([...wanted].sort((a, b) => compareText(a.when, b.when)).map((file) => [file.path, file]));
  for (const { path, at } of [...wanted].filter((file) => newest.get(file.path) !== file))
    progress.warn(
      `An earlier ${printable(path)} stays in the trash.`,
      `To restore that one, name ${printable(at)}.`,
      at,
    );
  return setsOf(all).filter((set) => set.some((file) => newest.get(file.path) === file));
}
