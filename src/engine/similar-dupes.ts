import type { Contents } from "../duplicates/contents.js";
import type { SimilarGroup } from "../duplicates/similar/find.js";
import type { Shot } from "../duplicates/similar/shots.js";
import { sum } from "../model/collections.js";
import type { Item } from "../model/item-table.js";
import { contentSize, distinctFiles, pathOf } from "../model/item.js";
import { parentOf } from "../model/paths.js";
import type { DuplicateGroup, FoundCopies } from "./dupes.js";

function liesIn(path: string, folders: ReadonlySet<string>): boolean {
  return folders.has(path) || (parentOf(path) !== path && path !== "" && liesIn(parentOf(path), folders));
}

/** Adds the groups of similar files. Each takes in the exact groups of its members, so that no path is in two. */
export function withSimilarGroups(
  groups: DuplicateGroup[],
  found: readonly SimilarGroup[],
  contents: Contents,
  { isListed }: FoundCopies,
): DuplicateGroup[] {
  const spareFolders = new Set(groups.flatMap(({ kind, files }) => (kind === "folder" ? files.slice(1) : [])));
  // A group of folders stands for the files in its spare ones.
  const isShown = (item: Item): boolean =>
    item.type === "file" && isListed(item) && !liesIn(item.folder.path, spareFolders);
  const filesOf = ({ copies }: Shot): Item[] =>
    [...new Set([...copies, ...contents.copiesOf(copies[0])])].filter(isShown);
  const similar = found.flatMap(({ keeper, others }): DuplicateGroup[] => {
    const [kept, ...identical] = filesOf(keeper);
    const lost = others.flatMap(({ shot, why }) => filesOf(shot).map((item) => [pathOf(item), why] as const));
    if (!kept || lost.length === 0) return [];
    const reasons = [...identical.map((item) => [pathOf(item), "identical"] as const), ...lost];
    const bytes = sum(
      [keeper, ...others.map(({ shot }) => shot)],
      (shot) => contentSize(shot.copies[0]) * distinctFiles(filesOf(shot)),
    );
    const files = [pathOf(kept), ...reasons.map(([path]) => path).sort()];
    return [
      {
        kind: "similar",
        keeper: pathOf(kept),
        files,
        size: kept.size,
        wastedBytes: bytes - kept.size,
        reasons: Object.fromEntries(reasons),
      },
    ];
  });
  const taken = new Set(similar.flatMap(({ files }) => files));
  return groups.filter(({ files }) => !files.some((path) => taken.has(path))).concat(similar);
}
