import { groupBy, obtain } from "../model/collections.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { type Folder, pathOf } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { foldText, joinPath, nameOf, nativePath, parentOf } from "../model/paths.js";
import { traitsAt } from "../volumes/kinds.js";
import { holdsOwnFiles, mayBeUnion } from "../volumes/local/backing.js";
import { lstatSync } from "../volumes/local/fs.js";
import { type Mount, mountAt, readMountTable } from "../volumes/local/mount-table.js";
import type { Volumes } from "../volumes/volumes.js";

/** Some volumes and remotes round a time to two seconds. In microseconds. */
const TIME_STEP = 2_000_000;
const SAME_SIZE_WITHIN = 0.01;

/**
 * Tells a real copy in a target from a source's own file that a bind mount, a share or a remote shows there again.
 * Nothing is written to find out. Where the evidence leaves it open, the file is no copy.
 */
export class SeparateCopies {
  readonly #mounts = readMountTable();
  readonly #mountsByFolder = new Map<Folder, Mount | undefined>();
  readonly #totals = new Map<Mount | string, number>();
  readonly #overlaps = new Map<Folder, Map<Folder, boolean>>();
  readonly #records: Map<string, Placed>;
  readonly #runs: readonly Run[];
  readonly #volumes: Volumes;
  readonly #originals: Map<string, Item[]>;
  readonly #names: Map<Folder, Set<string>>;
  readonly #mountPoints: Set<string>;

  constructor(
    originals: readonly Item[],
    copies: readonly Item[],
    catalog: readonly Placed[],
    runs: readonly Run[],
    volumes: Volumes,
  ) {
    const onDisk = originals.filter(({ folder }) => folder.archive === undefined);
    const standing = catalog.filter(({ record }) => !record.gone && record.role !== "foreign");
    this.#records = new Map(standing.map((placed) => [joinPath(placed.root.path, placed.record.path), placed]));
    this.#runs = runs;
    this.#volumes = volumes;
    this.#originals = groupBy(onDisk, likenessOf);
    const byFolder = [...groupBy([...onDisk, ...copies], ({ folder }) => folder)];
    this.#names = new Map(
      byFolder.map(([folder, items]) => [folder, new Set(items.map(({ name }) => foldText(name)))]),
    );
    this.#mountPoints = new Set(this.#mounts.map(({ path }) => path));
  }

  /** Whether `copy` would still be there once all of the source's files are deleted. */
  isSeparate(copy: Item): boolean {
    // A file that is mounted by itself can have any name, and its bytes lie wherever it was mounted from.
    if (this.#mountPoints.has(pathOf(copy))) return false;
    return !this.#originals.get(likenessOf(copy))?.some((original) => this.#mayBe(copy, original));
  }

  #mayBe(copy: Item, original: Item): boolean {
    if (Math.abs(copy.mtime - original.mtime) > TIME_STEP) return false;
    const [here, there] = [this.#mountOf(copy.folder), this.#mountOf(original.folder)];
    const isLocal = traitsAt(copy.folder.path).isMounted;
    if (isLocal && copy.folder.device === original.folder.device && isSameFolder(copy.folder, original.folder))
      return true;
    if (isLocal && here === there) return false;
    if (here && there && holdsOwnFiles(here) && holdsOwnFiles(there)) return false;
    return (
      this.#looksAlike(copy.folder, original.folder) &&
      !this.#cameLater(copy, original) &&
      !this.#differInSize(copy.folder, original.folder)
    );
  }

  #mountOf(folder: Folder): Mount | undefined {
    return obtain(this.#mountsByFolder, folder, () => mountAt(folder.path, this.#mounts));
  }

  /** One folder has one name, but at the top of a mount, or at a root that a server may link. In a union it can have more files. */
  #looksAlike(a: Folder, b: Folder): boolean {
    const isTop = (folder: Folder): boolean =>
      parentOf(folder.path) === "/" ||
      (folder.dir === "" && !traitsAt(folder.path).isMounted) ||
      this.#mountOf(folder)?.path === folder.path;
    if (!isTop(a) && !isTop(b) && foldText(nameOf(a.path)) !== foldText(nameOf(b.path))) return false;
    // A share may hide or respell a few names, so only a folder that has mostly others is another one.
    const [fewer = new Set<string>(), more] = [this.#names.get(a), this.#names.get(b)].sort(
      (x, y) => (x?.size ?? 0) - (y?.size ?? 0),
    );
    return obtain(
      obtain(this.#overlaps, a, () => new Map<Folder, boolean>()),
      b,
      () => 2 * [...fewer].filter((name) => more?.has(name)).length >= fewer.size,
    );
  }

  /** Refinery claims only free names. So what it placed while `original` was there already is another file. */
  #cameLater(copy: Item, original: Item): boolean {
    const { root, dir } = original.folder;
    for (let path = pathOf(copy); path !== copy.folder.root.path; path = parentOf(path)) {
      const record = this.#records.get(path)?.record;
      if (!record) continue;
      const [origin] = record.origins;
      const inUnit = pathOf(copy).slice(path.length);
      if (origin && origin.source === root.source?.name && origin.path + inUnit === joinPath(dir, original.name))
        return true;
      const [mount, run] = [
        this.#mountOf(original.folder),
        this.#runs.findLast(({ started }) => started <= record.arrived),
      ];
      // Only a volume of this computer tells truly when a file last changed.
      return mount !== undefined && holdsOwnFiles(mount) && original.ctime < (run?.started ?? 0) * 1000;
    }
    return false;
  }

  /** A share or remote that shows a disk of this computer reports that disk's size. */
  #differInSize(a: Folder, b: Folder): boolean {
    const mounts = [a, b].flatMap((folder) => this.#mountOf(folder) ?? []);
    if (!mounts.some(holdsOwnFiles) || mounts.some(mayBeUnion)) return false;
    const [x = 0, y = 0] = [a, b].map((folder) =>
      obtain(
        this.#totals,
        this.#mountOf(folder) ?? folder.root.path,
        () => this.#volumes.at(folder.path).space().total,
      ),
    );
    return x > 0 && y > 0 && Math.abs(x - y) > SAME_SIZE_WITHIN * Math.max(x, y);
  }
}

/** Equal for two paths that may show one file. */
function likenessOf({ name, size }: Item): string {
  return `${size} ${foldText(name)}`;
}

/** Hard links share a file's inode, but never their folder's and their name. */
function isSameFolder(a: Folder, b: Folder): boolean {
  const inodeOf = ({ path }: Folder): bigint => lstatSync(nativePath(path), { bigint: true }).ino;
  return inodeOf(a) === inodeOf(b);
}
