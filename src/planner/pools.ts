import { bulkOf, type Decisions } from "../decide/decisions.js";
import { obtain, sum } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { pathOf, type Root } from "../model/item.js";
import { joinPath, parentOf, printable } from "../model/paths.js";
import { formatSize } from "../model/quantities.js";
import { roomFor } from "../model/room.js";
import type { Draft } from "./draft.js";
import { type Placement, withCompanions } from "./tasks.js";

type Pool = readonly Root[];

/** What is best kept on one disk: a folder of the planned tree, or the files directly in one. */
interface Portion {
  dir: string;
  /** The room that it takes on each disk of the pool. */
  rooms: number[];
  /** A portion with neither parts nor a placement is empty. One with a placement cannot be split. */
  parts: Portion[];
  placement?: Placement;
  /** The files directly in `dir`, and not the folders. */
  isLoose: boolean;
}

/** The room that a file and its companions take under `root`; `Infinity` if they cannot go there. */
function roomOf(placement: Placement, root: Root, decisions: Decisions): number {
  const { volume } = root;
  return sum(withCompanions(placement), ({ item, transfer }) => {
    const isNear = item.folder.device === volume.device;
    if (transfer === "symlink" || item.type === "symlink") return volume.symlinks ? 0 : Infinity;
    if (transfer !== "copy" && isNear) return 0;
    const bulk = bulkOf(item, decisions);
    if (bulk && (volume.fixedFolders === true || (bulk.hasSymlinks && !volume.symlinks))) return Infinity;
    const canHold =
      (transfer === "copy" || transfer === "move") && (item.type !== "file" || item.size <= volume.largestFile);
    return canHold ? roomFor(item, volume, bulk) : Infinity;
  });
}

const weightOf = ({ rooms }: Portion): number => Math.max(0, ...rooms.filter(Number.isFinite));
const heaviestFirst = (portions: Portion[]): Portion[] => portions.sort((a, b) => weightOf(b) - weightOf(a));

function* placementsOf({ placement, parts }: Portion): Generator<Placement> {
  if (placement) yield placement;
  for (const part of parts) yield* placementsOf(part);
}

function setRoot(placement: Placement, root: Root): void {
  for (const member of withCompanions(placement)) member.root = root;
}

/** Shares the files bound for one pool out among its disks. */
class Filler {
  readonly #pool: Pool;
  readonly #draft: Draft;
  /** What each device can still take. Folders of a pool can share one. */
  #left: Map<number, number>;
  /** The folders that files have been given on each disk. */
  #made: Set<string>[];

  constructor(pool: Pool, draft: Draft, left: ReadonlyMap<number, number>) {
    this.#pool = pool;
    this.#draft = draft;
    this.#left = new Map(left);
    this.#made = pool.map(() => new Set());
  }

  /** Gives each placement its disk, and says what room is left on each device. */
  fill(placements: readonly Placement[]): Map<number, number> {
    const before = new Map(this.#left);
    const singles = placements.flatMap((placement): Portion[] => {
      const rooms = this.#pool.map((root) => roomOf(placement, root, this.#draft.decisions));
      // What no disk can hold is reported later, with the reason.
      return rooms.some(Number.isFinite)
        ? [{ dir: parentOf(placement.wanted), rooms, parts: [], placement, isLoose: true }]
        : [];
    });
    if (this.#fillByFolders(singles)) return this.#left;
    // Whole folders can leave gaps in which nothing fits. Fitting comes before tidiness.
    [this.#left, this.#made] = [new Map(before), this.#pool.map(() => new Set())];
    const unplaced = heaviestFirst(singles).filter((portion) => !this.#place(portion, this.#disksFor(portion).at(-1)));
    if (unplaced.length > 0) throw this.#tooSmall(singles, unplaced, before);
    return this.#left;
  }

  #fillByFolders(singles: readonly Portion[]): boolean {
    for (let portions = this.#treeOf(singles).parts; portions.length > 0;) {
      const split: Portion[] = [];
      for (const portion of heaviestFirst(portions)) {
        const fitting = this.#disksFor(portion);
        const homes = [...this.#pool.keys()].filter((disk) => this.#holds(disk, portion.dir));
        const home = fitting.find((disk) => homes.includes(disk));
        // A folder that is on several disks already is looked into, as its parts may each be on one.
        const choice =
          portion.isLoose || homes.length === 0 ? (home ?? fitting[0]) : homes.length === 1 ? home : undefined;
        if (this.#place(portion, choice)) continue;
        if (portion.placement) return false;
        for (const part of portion.parts) split.push(part);
      }
      portions = split;
    }
    return true;
  }

  #treeOf(singles: readonly Portion[]): Portion {
    const emptyPortion = (dir: string, isLoose: boolean): Portion => ({
      dir,
      rooms: this.#pool.map(() => 0),
      parts: [],
      isLoose,
    });
    const [folders, loose] = [new Map<string, Portion>(), new Map<string, Portion>()];
    const folderAt = (dir: string): Portion =>
      obtain(folders, dir, () => {
        const folder = emptyPortion(dir, false);
        if (dir !== "") folderAt(parentOf(dir)).parts.push(folder);
        return folder;
      });
    for (const single of singles) {
      obtain(loose, single.dir, (dir) => {
        const files = emptyPortion(dir, true);
        folderAt(dir).parts.push(files);
        return files;
      }).parts.push(single);
    }
    const addUp = (portion: Portion): void => {
      if (portion.placement) return;
      portion.parts.forEach(addUp);
      portion.rooms = this.#pool.map(
        (_, disk) =>
          sum(portion.parts, ({ rooms }) => rooms[disk] ?? 0) +
          (portion.isLoose ? 0 : this.#newFolder(disk, portion.dir)),
      );
    };
    addUp(folderAt(""));
    return folderAt("");
  }

  #holds(disk: number, dir: string): boolean {
    const path = joinPath(this.#pool[disk]?.path ?? "", dir);
    return dir === "" || this.#made[disk]?.has(dir) === true || this.#draft.inventory.foldersByPath.has(path);
  }

  #newFolder(disk: number, dir: string): number {
    return this.#holds(disk, dir) ? 0 : (this.#pool[disk]?.volume.blockSize ?? 0);
  }

  /** The room that a portion takes on a disk, with the folders that lead to it. */
  #roomOn(disk: number, { rooms, dir, isLoose }: Portion): number {
    let room = rooms[disk] ?? 0;
    for (let above = isLoose ? dir : parentOf(dir); !this.#holds(disk, above); above = parentOf(above))
      room += this.#newFolder(disk, above);
    return room;
  }

  /** The disks on which a portion fits, the one that would have most room left first. */
  #disksFor(portion: Portion): number[] {
    const disks = this.#pool.map(({ volume }, disk) => ({
      disk,
      // Files that only change their name fit even on a full disk.
      isRename: portion.rooms[disk] === 0 && weightOf(portion) > 0,
      spare: (this.#left.get(volume.device) ?? 0) - (portion.rooms[disk] === 0 ? 0 : this.#roomOn(disk, portion)),
    }));
    const renames = disks.filter(({ isRename }) => isRename);
    return (renames.length > 0 ? renames : disks.filter(({ disk, spare }) => spare >= 0 || portion.rooms[disk] === 0))
      .sort((a, b) => b.spare - a.spare)
      .map(({ disk }) => disk);
  }

  #place(portion: Portion, disk: number | undefined): boolean {
    const root = disk === undefined ? undefined : this.#pool[disk];
    if (disk === undefined || !root) return false;
    const { device } = root.volume;
    this.#left.set(device, (this.#left.get(device) ?? 0) - this.#roomOn(disk, portion));
    for (const placement of placementsOf(portion)) {
      setRoot(placement, root);
      for (let dir = parentOf(placement.wanted); !this.#holds(disk, dir); dir = parentOf(dir))
        this.#made[disk]?.add(dir);
    }
    return true;
  }

  #tooSmall(all: readonly Portion[], unplaced: readonly Portion[], before: ReadonlyMap<number, number>): UserError {
    const least = ({ rooms }: Portion): number => Math.min(...rooms);
    const devices = new Set(this.#pool.map(({ volume }) => volume.device));
    const [needed, usable] = [sum(all, least), sum(devices, (device) => Math.max(0, before.get(device) ?? 0))];
    const disks = this.#pool.map(({ path }) => printable(path)).join(", ");
    const room = `The pool ${disks} has too little free space: ${formatSize(usable)} beyond minFree`;
    const advice = "Nothing was changed. Make that much room, add a disk to the target list, or lower minFree.";
    if (needed > usable)
      return new UserError(
        `${room}, where the plan needs ${formatSize(needed)}. ${formatSize(needed - usable)} is missing.`,
        advice,
      );
    const widestGap = Math.max(0, ...[...devices].map((device) => this.#left.get(device) ?? 0));
    const missing = Math.max(sum(unplaced, least) - widestGap, this.#pool[0]?.volume.blockSize ?? 1);
    const [largest] = unplaced;
    const what = largest?.placement
      ? `${printable(pathOf(largest.placement.item))} (${formatSize(least(largest))})`
      : "a file";
    return new UserError(
      `${room}, but no one disk has room for ${what}, which is never split. ${formatSize(missing)} is missing on the emptiest disk.`,
      advice,
    );
  }
}

/** Chooses a disk for each file that is bound for a pool. Until then, a placement names the pool's first. */
export function fillPools(draft: Draft): void {
  const { inventory, placements, derived } = draft;
  if (![...inventory.targets.values()].some((pool) => pool.length > 1)) return;
  let left = new Map(inventory.roots.map(({ volume, usable }) => [volume.device, usable ?? 0]));
  const byPool = new Map<Pool, Placement[]>();
  for (const placement of placements) {
    const { pool, firstName } = placement.more ?? {};
    if (firstName) continue;
    const home = placement.item.folder.root;
    if (pool && !pool.includes(home)) {
      obtain(byPool, pool, () => []).push(placement);
      continue;
    }
    // What is on one disk of the pool is never taken to another.
    if (pool) setRoot(placement, home);
    const [room, { device }] = [roomOf(placement, placement.root, draft.decisions), placement.root.volume];
    if (placement.to === undefined && Number.isFinite(room)) left.set(device, (left.get(device) ?? 0) - room);
  }
  for (const [pool, bound] of byPool) left = new Filler(pool, draft, left).fill(bound);
  for (const placement of placements) placement.root = placement.more?.firstName?.root ?? placement.root;

  // A link goes to the disk of its keeper, as a hard link can reach no other.
  for (const link of derived) {
    const { pool, madeFrom } = link.more ?? {};
    const task = madeFrom && draft.tasks.get(madeFrom);
    const keeperRoot = task?.kind === "placement" ? task.root : madeFrom?.folder.root;
    const root = pool?.find((disk) => disk === keeperRoot);
    if (root) link.root = root;
  }
}
