import { obtain } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import type { Folder } from "../../model/item.js";
import { compareText, nameOf, parentOf } from "../../model/paths.js";
import type { Contents } from "../contents.js";

/** A folder with every entry in it, whatever the config leaves out. */
export interface Branch {
  path: string;
  folder: Folder;
  parent: Branch | undefined;
  /** Files and symlinks, in the order of their names. */
  items: Item[];
  branches: Branch[];
  /** The paths of what could not be looked at. It is the same as nothing else. */
  opaque: string[];
  /** Its place when each folder comes before those inside it, and the last place of one inside it. */
  first: number;
  last: number;
  /** Of all entries at any depth but folders, and of those whose content some other file has, too. */
  files: number;
  bytes: number;
  copiedFiles: number;
  copiedBytes: number;
  /** Folders with the same number hold the same under the same names. 0 means that no other does. */
  content: number;
}

interface Listed {
  folders: readonly Folder[];
  items: readonly Item[];
  opaque: readonly { path: string }[];
}

/** Equal for entries that hold the same. An empty file's meaning is its name, and a symlink's is its text. */
export function contentKey(item: Item, contents: Contents): number | string | undefined {
  const { type, size, name, details } = item;
  if (type === "symlink") return `link ${details?.link ?? ""}`;
  return size === 0 ? `empty ${name}` : contents.of(item);
}

export function isInside(branch: Branch, outer: Branch): boolean {
  return branch.first >= outer.first && branch.first <= outer.last;
}

/** All files and symlinks at any depth, in an order that is the same for identical folders. */
export function* itemsIn(branches: readonly Branch[], { first, last }: Branch): Generator<Item> {
  for (let place = first; place <= last; place++) yield* branches[place]?.items ?? [];
}

function addUp(branch: Branch, contents: Contents, signatures: Map<string, number>): void {
  let isUnique = branch.opaque.length > 0;
  branch.files = branch.opaque.length;
  for (const item of branch.items) {
    const size = item.type === "file" ? item.size : 0;
    branch.files++;
    branch.bytes += size;
    if (size > 0 && contents.of(item) === undefined) isUnique = true;
    else [branch.copiedFiles, branch.copiedBytes] = [branch.copiedFiles + 1, branch.copiedBytes + size];
  }
  for (const inner of branch.branches) {
    for (const amount of ["files", "bytes", "copiedFiles", "copiedBytes"] as const) branch[amount] += inner[amount];
    branch.last = Math.max(branch.last, inner.last);
    isUnique ||= inner.content === 0;
  }
  if (isUnique) return;
  const signature = JSON.stringify([
    branch.items.map((item) => [item.name, contentKey(item, contents)]),
    branch.branches.map(({ path, content }) => [nameOf(path), content]),
  ]);
  branch.content = obtain(signatures, signature, () => signatures.size + 1);
}

/** Builds the folders, each before those inside it.  */
export function buildBranches({ folders, items, opaque }: Listed, contents: Contents): Branch[] {
  const byPath = new Map<string, Branch>();
  for (const folder of folders) {
    const { path } = folder;
    const amounts = { files: 0, bytes: 0, copiedFiles: 0, copiedBytes: 0 };
    byPath.set(path, {
      path,
      folder,
      parent: undefined,
      items: [],
      branches: [],
      opaque: [],
      first: 0,
      last: 0,
      ...amounts,
      content: 0,
    });
  }
  for (const item of items) byPath.get(item.folder.path)?.items.push(item);
  for (const { path } of opaque) (byPath.get(path) ?? byPath.get(parentOf(path)))?.opaque.push(path);
  const waiting: Branch[] = [];
  for (const branch of [...byPath.values()].sort((a, b) => compareText(a.path, b.path))) {
    branch.parent = branch.path === "/" ? undefined : byPath.get(parentOf(branch.path));
    (branch.parent?.branches ?? waiting).push(branch);
  }
  const ordered: Branch[] = [];
  waiting.reverse();
  for (let branch = waiting.pop(); branch; branch = waiting.pop()) {
    branch.first = branch.last = ordered.push(branch) - 1;
    for (const inner of branch.branches.toReversed()) waiting.push(inner);
  }
  const signatures = new Map<string, number>();
  for (const branch of ordered.toReversed()) addUp(branch, contents, signatures);
  return ordered;
}
