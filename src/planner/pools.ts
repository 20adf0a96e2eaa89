import { bulkOf, type Decisions } from "../decide/decisions.js";
import { obtain, sum } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { pathOf, type Root } from "../model/item.js";
import { joinPath, parentOf, printable } from "../model/paths.js";
import { formatSize } from "../model/quantities.js";
import { roomFor } from "../model/room.js";
import type { Agenda } from "./agenda.js";
import { type Wish, withFollowers } from "./tasks.js";

type Pool = readonly Root[];

/** What is best kept on one disk: a folder of the planned tree, or the files directly in one. */
interface Lot {
  dir: string;
  /** The room that it takes on each disk of the pool. */
  rooms: number[];
  /** A lot with neither parts nor a wish is empty. One with a wish cannot be split. */
  parts: Lot[];
  wish?: Wish;
  /** The files directly in `dir`, and not the folders. */
  isLoose: boolean;
}

/** The room that a file and its companions take under `root`; `Infinity` if they cannot go there. */
function roomOf(wish: Wish, root: Root, decisions: Decisions): number {
  const { volume } = root;
  return sum(withFollowers(wish), ({ item, transfer }) => {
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

const weightOf = ({ rooms }: Lot): number => Math.max(0, ...rooms.filter(Number.isFinite));
const heaviestFirst = (lots: Lot[]): Lot[] => lots.sort((a, b) => weightOf(b) - weightOf(a));

function* wishesOf({ wish, parts }: Lot): Generator<Wish> {
  if (wish) yield wish;
  for (const part of parts) yield* wishesOf(part);
}

function setRoot(wish: Wish, root: Root): void {
  for (const member of withFollowers(wish)) member.root = root;
}

/** Shares the files bound for one pool out among its disks. */
class Filler {
  readonly #pool: Pool;
  readonly #agenda: Agenda;
  /** What each device can still take. Folders of a pool can share one. */
  #left: Map<number, number>;
  /** The folders that files have been given on each disk. */
  #made: Set<string>[];

  constructor(pool: Pool, agenda: Agenda, left: ReadonlyMap<number, number>) {
    this.#pool = pool;
    this.#agenda = agenda;
    this.#left = new Map(left);
    this.#made = pool.map(() => new Set());
  }

  /** Gives each wish its disk, and says what room is left on each device. */
  fill(wishes: readonly Wish[]): Map<number, number> {
    const before = new Map(this.#left);
    const singles = wishes.flatMap((wish): Lot[] => {
      const rooms = this.#pool.map((root) => roomOf(wish, root, this.#agenda.decisions));
      // What no disk can hold is reported later, with the reason.
      return rooms.some(Number.isFinite) ? [{ dir: parentOf(wish.wanted), rooms, parts: [], wish, isLoose: true }] : [];
    });
    if (this.#fillByFolders(singles)) return this.#left;
    // Whole folders can leave gaps in which nothing fits. Fitting comes before tidiness.
    [this.#left, this.#made] = [new Map(before), this.#pool.map(() => new Set())];
    const unplaced = heaviestFirst(singles).filter((lot) => !this.#place(lot, this.#disksFor(lot).at(-1)));
    if (unplaced.length > 0) throw this.#tooSmall(singles, unplaced, before);
    return this.#left;
  }

  #fillByFolders(singles: readonly Lot[]): boolean {
    for (let lots = this.#treeOf(singles).parts; lots.length > 0;) {
      const split: Lot[] = [];
      for (const lot of heaviestFirst(lots)) {
        const fitting = this.#disksFor(lot);
        const homes = [...this.#pool.keys()].filter((disk) => this.#holds(disk, lot.dir));
        const home = fitting.find((disk) => homes.includes(disk));
        // A folder that is on several disks already is looked into, as its parts may each be on one.
        const choice = lot.isLoose || homes.length === 0 ? (home ?? fitting[0]) : homes.length === 1 ? home : undefined;
        if (this.#place(lot, choice)) continue;
        if (lot.wish) return false;
        for (const part of lot.parts) split.push(part);
      }
      lots = split;
    }
    return true;
  }

  #treeOf(singles: readonly Lot[]): Lot {
    const emptyLot = (dir: string, isLoose: boolean): Lot => ({
      dir,
      rooms: this.#pool.map(() => 0),
      parts: [],
      isLoose,
    });
    const [folders, loose] = [new Map<string, Lot>(), new Map<string, Lot>()];
    const folderAt = (dir: string): Lot =>
      obtain(folders, dir, () => {
        const folder = emptyLot(dir, false);
        if (dir !== "") folderAt(parentOf(dir)).parts.push(folder);
        return folder;
      });
    for (const single of singles) {
      obtain(loose, single.dir, (dir) => {
        const files = emptyLot(dir, true);
        folderAt(dir).parts.push(files);
        return files;
      }).parts.push(single);
    }
    const addUp = (lot: Lot): void => {
      if (lot.wish) return;
      lot.parts.forEach(addUp);
      lot.rooms = this.#pool.map(
        (_, disk) =>
          sum(lot.parts, ({ rooms }) => rooms[disk] ?? 0) + (lot.isLoose ? 0 : this.#newFolder(disk, lot.dir)),
      );
    };
    addUp(folderAt(""));
    return folderAt("");
  }

  #holds(disk: number, dir: string): boolean {
    const path = joinPath(this.#pool[disk]?.path ?? "", dir);
    return dir === "" || this.#made[disk]?.has(dir) === true || this.#agenda.inventory.foldersByPath.has(path);
  }

  #newFolder(disk: number, dir: string): number {
    return this.#holds(disk, dir) ? 0 : (this.#pool[disk]?.volume.blockSize ?? 0);
  }

  /** The room that a lot takes on a disk, with the folders that lead to it. */
  #roomOn(disk: number, { rooms, dir, isLoose }: Lot): number {
    let room = rooms[disk] ?? 0;
    for (let above = isLoose ? dir : parentOf(dir); !this.#holds(disk, above); above = parentOf(above))
      room += this.#newFolder(disk, above);
    return room;
  }

  /** The disks on which a lot fits, the one that would have most room left first. */
  #disksFor(lot: Lot): number[] {
    const disks = this.#pool.map(({ volume }, disk) => ({
      disk,
      // Files that only change their name fit even on a full disk.
      isRename: lot.rooms[disk] === 0 && weightOf(lot) > 0,
      spare: (this.#left.get(volume.device) ?? 0) - (lot.rooms[disk] === 0 ? 0 : this.#roomOn(disk, lot)),
    }));
    const renames = disks.filter(({ isRename }) => isRename);
    return (renames.length > 0 ? renames : disks.filter(({ disk, spare }) => spare >= 0 || lot.rooms[disk] === 0))
      .sort((a, b) => b.spare - a.spare)
      .map(({ disk }) => disk);
  }

  #place(lot: Lot, disk: number | undefined): boolean {
    const root = disk === undefined ? undefined : this.#pool[disk];
    if (disk === undefined || !root) return false;
    const { device } = root.volume;
    this.#left.set(device, (this.#left.get(device) ?? 0) - this.#roomOn(disk, lot));
    for (const wish of wishesOf(lot)) {
      setRoot(wish, root);
      for (let dir = parentOf(wish.wanted); !this.#holds(disk, dir); dir = parentOf(dir)) this.#made[disk]?.add(dir);
    }
    return true;
  }

  #tooSmall(all: readonly Lot[], unplaced: readonly Lot[], before: ReadonlyMap<number, number>): UserError {
    const least = ({ rooms }: Lot): number => Math.min(...rooms);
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
    const what = largest?.wish ? `${printable(pathOf(largest.wish.item))} (${formatSize(least(largest))})` : "a file";
    return new UserError(
      `${room}, but no one disk has room for ${what}, which is never split. ${formatSize(missing)} is missing on the emptiest disk.`,
      advice,
    );
  }
}

/** Chooses a disk for each file that is bound for a pool. Until then, a wish names the pool's first. */
export function fillPools(agenda: Agenda): void {
  const { inventory, wishes, derived } = agenda;
  if (![...inventory.targets.values()].some((pool) => pool.length > 1)) return;
  let left = new Map(inventory.roots.map(({ volume, usable }) => [volume.device, usable ?? 0]));
  const byPool = new Map<Pool, Wish[]>();
  for (const wish of wishes) {
    const { pool, firstName } = wish.more ?? {};
    if (firstName) continue;
    const home = wish.item.folder.root;
    if (pool && !pool.includes(home)) {
      obtain(byPool, pool, () => []).push(wish);
      continue;
    }
    // What is on one disk of the pool is never taken to another.
    if (pool) setRoot(wish, home);
    const [room, { device }] = [roomOf(wish, wish.root, agenda.decisions), wish.root.volume];
    if (wish.to === undefined && Number.isFinite(room)) left.set(device, (left.get(device) ?? 0) - room);
  }
  for (const [pool, bound] of byPool) left = new Filler(pool, agenda, left).fill(bound);
  for (const wish of wishes) wish.root = wish.more?.firstName?.root ?? wish.root;

  // A link goes to the disk of its keeper, as a hard link can reach no other.
  for (const link of derived) {
    const { pool, madeFrom } = link.more ?? {};
    const task = madeFrom && agenda.tasks.get(madeFrom);
    const keeperRoot = task?.kind === "wish" ? task.root : madeFrom?.folder.root;
    const root = pool?.find((disk) => disk === keeperRoot);
    if (root) link.root = root;
  }
}
