import { Contents } from "../duplicates/contents.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import { compareFolders, type SameFolders } from "../duplicates/folders/compare.js";
import { type Branch, buildBranches, itemsIn } from "../duplicates/folders/tree.js";
import { isTrashPath } from "../duplicates/trash-cans.js";
import type { FolderOverlap } from "../model/duplicates.js";
import { itemsOf } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { isSameFile, pathOf } from "../model/item.js";
import { compareText, nameOf, parentOf } from "../model/paths.js";
import { completeScan } from "../scan/complete.js";
import type { DuplicateGroup, FoundCopies } from "./dupes.js";

export interface FolderSearch {
  groups: DuplicateGroup[];
  overlaps: FolderOverlap[];
  contents: Contents;
  /** The sets of identical files, without the files that a group of folders stands for. */
  sets: Item[][];
  /** Narrows such a set to the files that may be its keeper, so that no two findings contradict each other. */
  eligible: (set: readonly Item[]) => readonly Item[];
}

/** For each folder that a report may name, the unit that it is, or else a file in it. A protected one comes first. */
function samplesOf(
  items: readonly Item[],
  byPath: ReadonlyMap<string, Branch>,
  isProtected: FoundCopies["isProtected"],
): Map<Branch, Item> {
  const found = new Map<Branch, Item>();

  for (const item of items) {
    let branch = byPath.get(item.type === "folder" ? pathOf(item) : item.folder.path);
    for (
      ;
      branch && (!found.has(branch) || (isProtected(item) && !isProtected(found.get(branch) ?? item)));
      branch = branch.parent
    )
      found.set(branch, item);
  }
  return found;
}

/** A folder as `keep` sees it. */
function asItem(branches: readonly Branch[], branch: Branch, sample: Item | undefined, table: ItemTable): Item {
  const { path, folder, bytes } = branch;
  if (sample && pathOf(sample) === path) return sample;
  let mtime = 0;
  for (const item of itemsIn(branches, branch)) mtime = Math.max(mtime, item.mtime);
  const around = { ...folder, path: parentOf(path), dir: parentOf(folder.dir) };
  const status = sample?.statusAtScan === "incoming" ? "incoming" : "foreign";
  return table.add(around, nameOf(path), "folder", { size: bytes, mtime, ctime: 0, inode: 0 }, status);
}

/** Hard links to one file count once, so a snapshot made of them wastes nothing. */
function wastedBy(branches: readonly Branch[], { keeper, others }: SameFolders): number {
  const counted = new Set<string>();
  let wasted = 0;
  for (const branch of [keeper, ...others]) {
    for (const item of itemsIn(branches, branch)) {
      const inode = isSameFile(item, item) ? `${item.folder.device}:${item.inode}` : undefined;
      if (item.type !== "file" || (inode !== undefined && counted.has(inode))) continue;
      if (inode !== undefined) counted.add(inode);
      if (branch !== keeper) wasted += item.size;
    }
  }
  return wasted;
}

/** Compares the folders of a scan by every entry in them, whatever the scan left out. */
export async function searchFolders({
  folders,
  book,
  isListed,
  isProtected,
  keeperOf,
}: FoundCopies): Promise<FolderSearch> {
  const { reader } = book;
  const everything = await completeScan(folders, reader);
  const archived = itemsOf({ folders: folders.filter(({ folder }) => folder.archive !== undefined) });
  const files = [...everything.items, ...archived].filter(({ type }) => type === "file");
  const contents = new Contents(await identifyContent(files, reader));

  reader.progress.begin("Comparing folders");
  await reader.progress.breathe();
  const branches = buildBranches(everything, contents);
  const byPath = new Map(branches.map((branch) => [branch.path, branch]));
  const scanned = [...itemsOf({ folders })].filter(isListed);
  const listed = samplesOf(scanned, byPath, isProtected);
  const found = compareFolders(branches, contents, {
    isListed: (branch) => listed.has(branch),
    keeperOf(all) {
      const guarded = all.filter((branch) => isProtected(listed.get(branch) as Item) && !isTrashPath(branch.path));
      const choices = guarded.length > 0 ? guarded : all;
      const items = choices.map((branch) => asItem(branches, branch, listed.get(branch), reader.table));
      return choices[items.indexOf(keeperOf(items))] as Branch;
    },
  });

  const liesIn = (item: Item, test: (branch: Branch) => boolean): boolean => {
    const branch = byPath.get(item.folder.path);
    return branch !== undefined && test(branch);
  };
  const loose = scanned.filter(
    (item) => item.type === "file" && contents.of(item) !== undefined && !liesIn(item, found.isSpare),
  );
  return {
    groups: found.identical.map((same) => ({
      kind: "folder",
      keeper: same.keeper.path,
      files: [same.keeper.path, ...same.others.map(({ path }) => path).sort(compareText)],
      size: same.keeper.bytes,
      wastedBytes: wastedBy(branches, same),
    })),
    overlaps: found.overlaps,
    contents,
    sets: contents.group(loose),
    eligible(set) {
      const choices = [
        set.filter(isProtected),
        set.filter((item) => liesIn(item, found.isKept)),
        set.filter((item) => !liesIn(item, found.isPart)),
      ];
      return choices.find((choice) => choice.length > 0) ?? set;
    },
  };
}
