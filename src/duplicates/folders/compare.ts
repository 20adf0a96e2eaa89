import { groupBy } from "../../model/collections.js";
import type { FolderOverlap } from "../../model/duplicates.js";
import { compareText } from "../../model/paths.js";
import type { Contents } from "../contents.js";
import { Overlaps } from "./overlaps.js";
import { type Branch, isInside } from "./tree.js";

export interface SameFolders {
  keeper: Branch;
  others: Branch[];
}

export interface FolderFindings {
  identical: SameFolders[];
  overlaps: FolderOverlap[];
  /** Whether it is or lies in one of the `others` of a set. */
  isSpare: (branch: Branch) => boolean;
  /** Whether it is or lies in the keeper of a set. */
  isKept: (branch: Branch) => boolean;
  /** Whether it is or lies in the `folder` of an overlap. */
  isPart: (branch: Branch) => boolean;
}

export interface FolderJudge {
  /** Whether a report may name it. All other folders only count as content of those around them. */
  isListed: (branch: Branch) => boolean;
  keeperOf: (branches: Branch[]) => Branch;
}

/** Finds identical folders at the highest level, and folders that others hold in whole or in most part. */
export function compareFolders(
  branches: readonly Branch[],
  contents: Contents,
  { isListed, keeperOf }: FolderJudge,
): FolderFindings {
  const listed = branches.filter((branch) => branch.bytes > 0 && branch.copiedBytes > 0 && isListed(branch));
  const sets = groupBy(listed, ({ content }) => content);
  sets.delete(0);
  const overlaps = new Overlaps(branches, contents, isListed);
  const [isSpare, isKept] = [new Uint8Array(branches.length), new Uint8Array(branches.length)];
  const found: FolderFindings = {
    identical: [],
    overlaps: [],
    isSpare: ({ first }) => isSpare[first] === 1,
    isKept: ({ first }) => isKept[first] === 1,
    isPart: (branch) => overlaps.isPart(branch),
  };
  const judged = new Set<number>();
  const isKnown = (part: Branch, whole: Branch): boolean =>
    sets.get(part.content)?.some((same) => isInside(same, whole)) === true;

  // Larger folders first, so that each is judged before any inside it.
  for (const branch of listed.sort(
    (a, b) => b.files - a.files || b.last - b.first - (a.last - a.first) || a.first - b.first,
  )) {
    const set = judged.has(branch.content)
      ? []
      : (sets.get(branch.content) ?? []).filter(({ first }) => !isSpare[first]);
    judged.add(branch.content);
    if (set.length > 1) {
      // A folder that is kept whole must keep its parts, and one that may go must hold no keeper.
      const choices = [set.filter(({ first }) => isKept[first]), set.filter((each) => !overlaps.isPart(each)), set];
      const keeper = keeperOf(choices.find((choice) => choice.length > 0) ?? set);
      const others = set.filter((each) => each !== keeper);
      for (const { first, last } of others) isSpare.fill(1, first, last + 1);
      isKept.fill(1, keeper.first, keeper.last + 1);
      found.identical.push({ keeper, others });
    }
    const overlap = isSpare[branch.first] ? undefined : overlaps.find(branch, isKnown);
    if (overlap) found.overlaps.push(overlap);
  }
  found.overlaps.sort((a, b) => b.sharedBytes - a.sharedBytes || compareText(a.folder, b.folder));
  return found;
}
