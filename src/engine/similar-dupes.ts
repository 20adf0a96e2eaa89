import { isContender } from "../duplicates/keepers.js";
import { findSimilar } from "../duplicates/similar/find.js";
import type { Copies } from "../duplicates/similar/shots.js";
import type { FactBook } from "../facts/book.js";
import { groupBy, sum } from "../model/collections.js";
import type { KeepCriterion } from "../model/config.js";
import { distinctFiles, type Item, pathOf } from "../model/item.js";
import type { Strictness } from "../model/looks.js";
import { parentOf } from "../model/paths.js";
import type { DuplicateGroup } from "./dupes.js";

export interface SimilarSearch {
  /** Those with the same bytes must have been identified. */
  files: readonly Item[];
  book: FactBook;
  keeperOf: (copies: Item[]) => Item;
  keep: readonly KeepCriterion[];
  strictness: Strictness;
}

function liesIn(path: string, folders: ReadonlySet<string>): boolean {
  return folders.has(path) || (parentOf(path) !== path && path !== "" && liesIn(parentOf(path), folders));
}

/** Adds the groups of similar files. Each takes in the exact groups of its members, so that no path is in two. */
export async function withSimilarGroups(groups: DuplicateGroup[], search: SimilarSearch): Promise<DuplicateGroup[]> {
  const { book, keeperOf, keep, strictness } = search;
  const spareFolders = new Set(groups.flatMap(({ kind, files }) => (kind === "folder" ? files.slice(1) : [])));
  const files = search.files.filter(({ folder }) => spareFolders.size === 0 || !liesIn(folder.path, spareFolders));
  const contents: Copies[] = [];
  await book.resolve(
    groupBy(files, (item) => item.content || item).values(),
    (copies) => {
      const contenders = copies.filter(isContender);
      return contenders.length > 1 ? keeperOf(contenders) : contenders[0];
    },
    (copies, first) => first && contents.push([first, ...copies.filter((item) => item !== first)]),
  );

  const similar = (await findSimilar(contents, book, keep, strictness)).map(({ keeper, others }): DuplicateGroup => {
    const [kept, ...twins] = keeper.copies;
    const reasons = [
      ...twins.map((item) => [pathOf(item), "identical"] as const),
      ...others.flatMap(({ shot, why }) => shot.copies.map((item) => [pathOf(item), why] as const)),
    ];
    const bytes = sum(
      [keeper, ...others.map(({ shot }) => shot)],
      ({ copies }) => copies[0].size * distinctFiles(copies),
    );
    return {
      kind: "similar",
      keeper: pathOf(kept),
      files: [pathOf(kept), ...reasons.map(([path]) => path).sort()],
      size: kept.size,
      wastedBytes: bytes - kept.size,
      reasons: Object.fromEntries(reasons),
    };
  });
  const taken = new Set(similar.flatMap(({ files }) => files));
  return groups.filter(({ files }) => !files.some((path) => taken.has(path))).concat(similar);
}
