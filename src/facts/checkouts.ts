import { posix } from "node:path";
import { parseGitIndex } from "../formats/git-index.js";
import { obtain } from "../model/collections.js";
import { describeError } from "../model/errors.js";
import { decodeName, foldText, joinPath, parentOf, pathBelow, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { VERSION_CONTROL } from "./version-control.js";
import { withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";

/** Says whether a checkout tracks a path below it, or anything in that. */
type Tracks = (folded: string) => boolean;

const MOST_INDEXES_KEPT = 16;

function tracksAnyOf(paths: readonly string[]): Tracks {
  const tracked = new Set<string>();
  const wholeFolders = paths.filter((path) => path.endsWith("/")).map(foldText);
  for (const path of paths) {
    for (let part = foldText(path); part !== "" && part !== "/" && !tracked.has(part); part = parentOf(part))
      tracked.add(part);
  }
  return (folded) => tracked.has(folded) || wholeFolders.some((folder) => folded.startsWith(folder));
}

/** Tells what git tracks, from the checkouts' own files. It runs no program. */
export class Checkouts {
  readonly #disk: Disk;
  readonly #progress: Progress;
  /** For each folder, the checkouts that hold it. */
  readonly #around = new Map<string, string[]>();
  readonly #indexes = new Map<string, Tracks>();
  readonly #unknowable = new Set<string>();

  constructor(disk: Disk, progress: Progress) {
    this.#disk = disk;
    this.#progress = progress;
  }

  /** `undefined` if that cannot be told: under another kind of version control, or with an index that cannot be read. */
  isTracked(path: string): boolean | undefined {
    const answers = this.#checkoutsAround(parentOf(path)).map((top) =>
      this.#index(top)?.(foldText(pathBelow(top, path))),
    );
    return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
  }

  #checkoutsAround(folder: string): string[] {
    return obtain(this.#around, folder, () => {
      const above = folder === "/" ? [] : this.#checkoutsAround(parentOf(folder));
      return VERSION_CONTROL.some((name) => this.#mayExist(joinPath(folder, name))) ? [folder, ...above] : above;
    });
  }

  #mayExist(path: string): boolean {
    try {
      return this.#disk.stat(path) !== undefined;
    } catch {
      return true;
    }
  }

  #index(top: string): Tracks | undefined {
    if (this.#unknowable.has(top)) return undefined;
    if (!this.#indexes.has(top) && this.#indexes.size >= MOST_INDEXES_KEPT) this.#indexes.clear();
    try {
      return obtain(this.#indexes, top, () => tracksAnyOf(this.#trackedPaths(top)));
    } catch (error) {
      this.#unknowable.add(top);
      const why = error instanceof RangeError ? "its index is cut short" : describeError(error);
      const message = `Cannot tell what the checkout ${printable(top)} tracks: ${printable(why)}.`;
      this.#progress.warn(message, "Nothing in it counts as untracked.", top);
      return undefined;
    }
  }

  #trackedPaths(top: string): string[] {
    const git = this.#gitFolder(top);
    if (!this.#disk.stat(joinPath(git, "index"))) {
      if (this.#isNew(git)) return [];
      throw new Error("it has no index");
    }
    const usesSha256 = (): boolean =>
      /^\s*objectformat\s*=\s*"?sha256/im.test(this.#read(joinPath(git, "config")).toString());
    const { paths, shared } = parseGitIndex(this.#read(joinPath(git, "index")), usesSha256);
    // Paths that the newer half of a split index deletes still count, which errs on the safe side.
    return shared === undefined
      ? paths
      : paths.concat(parseGitIndex(this.#read(joinPath(git, shared)), usesSha256).paths);
  }

  /** In a submodule or a linked worktree, `.git` is a file that names the folder. */
  #gitFolder(top: string): string {
    const git = joinPath(top, ".git");
    const found = this.#disk.stat(git);
    if (!found) throw new Error("it is not one of git");
    if (found.type !== "file") return git;
    const named = /^gitdir: (.+?)\r?\n?$/s.exec(decodeName(this.#read(git)))?.[1];
    if (named === undefined) throw new Error("its .git file names no folder");
    return posix.resolve(top, named);
  }

  /** Whether nothing has ever been added to it. */
  #isNew(git: string): boolean {
    const objects = joinPath(git, "objects");
    return (
      this.#disk.stat(objects)?.type === "folder" &&
      this.#disk.list(objects).every((name) => this.#disk.list(joinPath(objects, name)).length === 0)
    );
  }

  #read(path: string): Buffer {
    return withRegularFile(this.#disk, path, (file, size) => {
      const bytes = Buffer.allocUnsafe(size);
      return bytes.subarray(0, file.read(bytes, 0));
    });
  }
}
