import type { Conflict, ConflictChoices } from "../decide/conflicts.js";
import { leftBehindBy } from "../decide/decisions.js";
import type { ConflictMode } from "../model/config.js";
import { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow, printable } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import type { Agenda } from "./agenda.js";
import { AlreadyThere } from "./already-there.js";
import { cleanName, companionEnding, fitStem, splitName } from "./file-names.js";
import { type Occupant, type PlannedFolder, PlannedTree } from "./planned-tree.js";
import { moreOf, type Wish, withFollowers } from "./tasks.js";

const isWish = (occupant: Occupant | undefined): occupant is Wish => occupant !== undefined && "kind" in occupant;
const isItem = (occupant: Occupant | undefined): occupant is Item => occupant instanceof Item;

/** Whether the item lies where the wish asks, or where that same wish once took it. */
function isInPlace({ item, root, wanted, more }: Wish): boolean {
  if (more?.view) return false;
  const asked = item.managed?.record.wanted;
  return asked === undefined
    ? pathOf(item) === joinPath(root.path, wanted)
    : asked === wanted && isWithin(item.folder.path, root.path);
}

function followerEnding(stem: string, ending: string, { item }: Wish, relations: Relations): string {
  return companionEnding(stem, ending, relations.endingOf(relations.mainOf(item)), relations.tailOf(item));
}

/** The name that a follower asks for, given the name of its main file. */
function followerName(mainName: string, follower: Wish, relations: Relations): string {
  const [stem, ending] = splitName(mainName, false);
  return stem + followerEnding(stem, ending, follower, relations);
}

/** Gives each wish a path that no other entry has in the tree as it will be, and settles conflicts on the way. */
export class Assigner {
  readonly conflicts: Conflict[] = [];
  readonly #choices: ConflictChoices;
  readonly #agenda: Agenda;
  readonly #tree: PlannedTree;
  readonly #alreadyThere: AlreadyThere;
  readonly #isNeeded: (item: Item) => boolean;
  readonly #suffix: (number: number) => string;

  constructor(agenda: Agenda, isNeeded: (item: Item) => boolean, choices: ConflictChoices) {
    this.#choices = choices;
    this.#agenda = agenda;
    this.#isNeeded = isNeeded;
    this.#alreadyThere = new AlreadyThere(agenda);
    this.#suffix = (number) => agenda.settings.conflicts.suffix.replace("{{n}}", String(number));
    this.#tree = new PlannedTree(agenda.inventory, (item) => this.#isLeaving(item), this.#suffix);
    this.#keepPlaces();
  }

  /** Files that are managed already choose first, then newcomers, each in the order of the scan. */
  assign(wishes: readonly Wish[]): void {
    const open = wishes.filter((wish) => wish.to === undefined);
    const queue = [...open.filter((wish) => wish.item.managed), ...open.filter((wish) => !wish.item.managed)];
    const { mode } = this.#agenda.settings.conflicts;
    if (mode === "overwrite" || mode === "ask") for (const wish of queue) this.#isThere(wish);
    for (const wish of queue) if (wish.to === undefined && !this.#isThere(wish)) this.#place(wish, queue);
  }

  /** The companions of files that stay. They take the stem that their main file has. */
  strayFollowers(): Wish[] {
    return this.#agenda.wishes
      .filter((wish) => wish.to === pathOf(wish.item) || wish.more?.isThere)
      .flatMap((wish) => wish.more?.followers ?? []);
  }

  /** Lets an entry that is there now give up its name. */
  release(item: Item): void {
    this.#tree.existing(item.folder.path, item.folder.root).setLeaving(item, true);
  }

  #keepPlaces(): void {
    for (const wish of this.#agenda.wishes) {
      if (wish.to === undefined && isInPlace(wish)) wish.to = pathOf(wish.item);
      if (wish.to !== undefined) this.#aimFollowers(wish, wish.to);
    }
    for (const wish of this.#agenda.derived) if (isInPlace(wish)) wish.to = pathOf(wish.item);
    for (const wish of this.#agenda.derived) {
      if (wish.to !== undefined)
        this.#tree.existing(wish.item.folder.path, wish.item.folder.root).give(wish.item.name, wish);
    }
  }

  #aimFollowers(wish: Wish, mainPath: string): void {
    for (const follower of wish.more?.followers ?? []) {
      follower.wanted = pathBelow(
        wish.root.path,
        joinPath(parentOf(mainPath), followerName(nameOf(mainPath), follower, this.#agenda.decisions.relations)),
      );
      if (isInPlace(follower)) follower.to = pathOf(follower.item);
    }
  }

  #isLeaving(item: Item): boolean {
    const task = this.#agenda.tasks.get(item);
    if (task?.kind !== "wish") return task !== undefined;
    // What is ignored inside a unit stays, and with it the unit's folder.
    const leavesShell = leftBehindBy(item, this.#agenda.decisions, "ignore").length > 0;
    return task.transfer === "move" && task.to !== pathOf(item) && !leavesShell;
  }

  /** For each number, the names of a wish and its followers. 1 gives those without a suffix. */
  #namer(wish: Wish, wanted: string, folder: PlannedFolder): (number: number) => string[] {
    const { volume } = folder.root;
    const name = cleanName(nameOf(wanted), volume);
    const [stem, ending] = splitName(name, wish.item.type === "folder");
    const endingsAfter = (start: string): string[] => [
      ending,
      ...(wish.more?.followers ?? []).map((follower) =>
        cleanName(`_${followerEnding(start, ending, follower, this.#agenda.decisions.relations)}`, volume).slice(1),
      ),
    ];
    return (number) => {
      const suffix = number === 1 ? "" : cleanName(`${this.#suffix(number)}_`, volume).slice(0, -1);
      const fitted = fitStem(stem, suffix, endingsAfter(""));
      return endingsAfter(fitted).map((each) => fitted + each);
    };
  }

  #isThere(wish: Wish): boolean {
    const own = this.#tree.wanted(wish.root, parentOf(wish.wanted));
    if (wish.transfer === "move") return false;
    for (const folder of this.#acrossPool(wish, wish.wanted, own)) {
      const namesFor = this.#namer(wish, wish.wanted, folder);
      const found = this.#alreadyThere.find(wish, folder, (number) => namesFor(number)[0] ?? "");
      if (!found) continue;
      if (wish.more?.pool?.includes(folder.root)) for (const member of withFollowers(wish)) member.root = folder.root;
      wish.to = pathOf(found);
      moreOf(wish).isThere = true;
      this.#aimFollowers(wish, wish.to);
      return true;
    }
    return false;
  }

  #place(wish: Wish, queue: Wish[]): void {
    const { item, more } = wish;
    let folder = this.#tree.wanted(wish.root, parentOf(wish.wanted));
    const { source, isTarget } = folder.root;
    if (source && source.transfer !== "move" && !isTarget) {
      const message = `${printable(pathOf(item))} is not placed: ${printable(folder.path)} lies in a read-only source.`;
      this.#agenda.notices.push({
        level: "warning",
        message,
        nextStep: "Change the layout, or move that source out of the target.",
      });
      return this.#giveUp(wish, queue);
    }
    let namesFor = this.#namer(wish, wish.wanted, folder);
    const plain = namesFor(1);
    let rivals = this.#acrossPool(wish, wish.wanted, folder);
    const isTaken = (name: string): boolean => rivals.some((rival) => rival.occupant(name));
    const isExempt = more?.view !== undefined || more?.leader !== undefined || more?.role === "quarantined";
    const choice = isExempt ? "rename" : this.#choices.get(item);
    if (choice !== "skip" && !plain.some(isTaken)) return this.#claim(wish, folder, plain);

    const mode = choice ?? this.#unanswered(wish, rivals, plain[0] ?? "");
    if (mode === "skip") return this.#giveUp(wish, queue);
    if (mode === "overwrite" && this.#overwrite(wish, rivals, plain)) return this.#claim(wish, folder, plain);
    moreOf(wish).note = `${plain.find(isTaken) ?? ""} is taken`;
    const diverted = this.#agenda.decisions.verdicts.divertedPathOf(item);
    if (mode === "redirect" && diverted !== undefined) {
      folder = this.#tree.wanted(wish.root, parentOf(diverted));
      namesFor = this.#namer(wish, diverted, folder);
      rivals = this.#acrossPool(wish, diverted, folder);
    }
    const key = namesFor(1).join("/");
    let number = folder.nextSuffix.get(key) ?? 1;
    while (namesFor(number).some(isTaken)) number++;
    folder.nextSuffix.set(key, number + 1);
    this.#claim(wish, folder, namesFor(number));
  }

  /** Under `ask`, notes the question. A name that a folder or a link has, or only a companion's name, raises none. */
  #unanswered({ item, more }: Wish, folders: readonly PlannedFolder[], name: string): Exclude<ConflictMode, "ask"> {
    const { mode } = this.#agenda.settings.conflicts;
    if (mode !== "ask") return mode;
    const folder = folders.find((each) => each.occupant(name));
    const occupant = folder?.occupant(name);
    const holder = isWish(occupant) ? occupant.item : occupant;
    if (!folder || !isItem(holder) || holder.type !== "file" || item.type !== "file") return "rename";
    if (more?.madeFrom || this.#agenda.decisions.contents.areSame(item, holder)) return "rename";
    this.conflicts.push({ item, holder, path: joinPath(folder.path, name), isPlanned: isWish(occupant) });
    return "skip";
  }

  /** A folder, or that of its path on each disk of a pool. The disks can then be merged without a conflict. */
  #acrossPool({ more }: Wish, wanted: string, folder: PlannedFolder): PlannedFolder[] {
    return more?.pool?.map((root) => this.#tree.wanted(root, parentOf(wanted))) ?? [folder];
  }

  #claim(wish: Wish, folder: PlannedFolder, names: readonly string[]): void {
    for (const [index, member] of withFollowers(wish).entries()) {
      const given = names[index] ?? "";
      // Of two equal strings, the one that is held anyway.
      const name = given === member.item.name ? member.item.name : given;
      member.placeIn(folder.path, name);
      if (index > 0)
        member.wanted = pathBelow(
          wish.root.path,
          joinPath(folder.path, followerName(names[0] ?? "", member, this.#agenda.decisions.relations)),
        );
      folder.give(name, member);
      const leaver = folder.leaver(name);
      const blockers = leaver && pathOf(member.item) !== member.to ? [...folder.waitsFor, leaver] : folder.waitsFor;
      if (blockers.length > 0) (moreOf(wish).waitsFor ??= []).push(...blockers);
    }
  }

  /** Sends the files that have these names to the trash, if each of them may go. */
  #overwrite(wish: Wish, folders: readonly PlannedFolder[], names: readonly string[]): boolean {
    const occupants = folders.flatMap((folder) => names.flatMap((name) => folder.occupant(name) ?? []));
    const { statuses, relations, verdicts, contents, inUse } = this.#agenda.decisions;
    const getsCompanion = (item: Item): boolean =>
      statuses.of(item) !== "incoming" && relations.companionsOf(item).some((each) => statuses.of(each) === "incoming");
    // Content that other files count on must stay, and so must what the same plan has just placed.
    const mayGo = (occupant: Occupant): occupant is Item =>
      isItem(occupant) &&
      occupant.type === "file" &&
      contents.of(occupant) === undefined &&
      (statuses.of(occupant) === "foreign" || statuses.isMovable(occupant)) &&
      (verdicts.actionOf(occupant) ?? "trash") === "trash" &&
      !this.#isNeeded(occupant) &&
      !inUse.uses.has(occupant) &&
      !getsCompanion(occupant) &&
      !this.#alreadyThere.found.has(occupant);
    if (wish.more?.madeFrom || !occupants.every(mayGo)) return false;
    for (const item of occupants) {
      const own = this.#agenda.tasks.get(item);
      if (own?.kind === "wish") own.to = undefined;
      this.#agenda.discard({
        kind: "discard",
        item,
        label: { group: "conflicts", reason: `overwritten by ${wish.item.name}` },
        makesRoom: true,
      });
      for (const folder of folders) if (folder.occupant(item.name) === item) folder.setLeaving(item, true);
    }
    return true;
  }

  /** The wish stays unmet. If its present name has been given away meanwhile, that file must look again. */
  #giveUp(wish: Wish, queue: Wish[]): void {
    const agenda = this.#agenda;
    agenda.leave(wish.item, "conflict");
    const items = withFollowers(wish).map(({ item }) => item);
    if (wish.more?.instead) items.push(...(wish.more.instead.followers ?? []).map(({ item }) => item));
    for (const item of wish.more?.view ? [] : items) {
      const wasLeaving = this.#isLeaving(item);
      agenda.tasks.delete(item);
      if (!wasLeaving) continue;
      const home = this.#tree.existing(item.folder.path, item.folder.root);
      const heir = home.occupant(item.name);
      if (isWish(heir)) queue.push(this.#evict(heir, home));
      if (!heir || isWish(heir)) home.setLeaving(item, false);
    }
  }

  #evict(heir: Wish, folder: PlannedFolder): Wish {
    const leader = heir.more?.leader;
    const wish = leader && leader.to !== pathOf(leader.item) ? leader : heir;
    for (const member of withFollowers(wish)) {
      folder.give(nameOf(member.to ?? ""), undefined);
      member.to = undefined;
    }
    moreOf(wish).waitsFor = undefined;
    return wish;
  }
}
