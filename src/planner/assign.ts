import type { Conflict, ConflictChoices } from "../decide/conflicts.js";
import { leftBehindBy } from "../decide/decisions.js";
import { isChosenCopy } from "../model/choices.js";
import type { ConflictMode } from "../model/config.js";
import { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow, printable } from "../model/paths.js";
import { AlreadyThere } from "./already-there.js";
import type { Draft } from "./draft.js";
import { type Occupant, type PlannedFolder, PlannedTree } from "./planned-tree.js";
import { pathOfCompanion, type Place, SetNamer } from "./set-names.js";
import { moreOf, type Placement, withCompanions } from "./tasks.js";

const isPlacement = (occupant: Occupant | undefined): occupant is Placement =>
  occupant !== undefined && "kind" in occupant;
const isItem = (occupant: Occupant | undefined): occupant is Item => occupant instanceof Item;

/** Whether the item has the path that it asks for, or got its present one when it last asked for that path. */
function isInPlace({ item, root, wanted, more }: Placement): boolean {
  if (more?.view) return false;
  const asked = item.managed?.record.wanted;
  return asked === undefined
    ? pathOf(item) === joinPath(root.path, wanted)
    : asked === wanted && isWithin(item.folder.path, root.path);
}

const isTaken = ({ folder, name }: Place): boolean => folder.occupant(name) !== undefined;

/** Gives each placement a path that no other entry has in the tree as it will be, and resolves conflicts on the way. */
export class Assigner {
  readonly conflicts: Conflict[] = [];
  readonly #choices: ConflictChoices;
  readonly #draft: Draft;
  readonly #tree: PlannedTree;
  readonly #alreadyThere: AlreadyThere;
  readonly #isNeeded: (item: Item) => boolean;
  readonly #namer: SetNamer;
  #lastFolder: PlannedFolder | undefined;

  constructor(draft: Draft, isNeeded: (item: Item) => boolean, choices: ConflictChoices) {
    this.#choices = choices;
    this.#draft = draft;
    this.#isNeeded = isNeeded;
    this.#alreadyThere = new AlreadyThere(draft);
    const { suffix } = draft.settings.conflicts;
    this.#tree = new PlannedTree(draft.inventory, (item) => this.#isLeaving(item), suffix);
    this.#namer = new SetNamer(this.#tree, draft.decisions.relations, suffix);
    this.#keepPlaces();
  }

  /** Files that the user decided on choose first, then managed ones, then newcomers, each in the order of the scan. */
  assign(placements: readonly Placement[]): void {
    const turnOf = ({ item }: Placement): number => (this.#isChosen(item) ? 0 : item.managed ? 1 : 2);
    const isOpen = ({ to }: Placement): boolean => to === undefined;
    const open = placements.every(isOpen) ? placements : placements.filter(isOpen);
    const hasTurns = open.some((placement) => turnOf(placement) < 2);
    const queue = hasTurns ? open.toSorted((a, b) => turnOf(a) - turnOf(b)) : open;
    const { mode } = this.#draft.settings.conflicts;
    if (mode === "overwrite" || mode === "ask") for (const placement of queue) this.#isThere(placement);
    const again: Placement[] = [];
    for (const list of [queue, again])
      for (const placement of list) if (isOpen(placement) && !this.#isThere(placement)) this.#place(placement, again);
  }

  /** The companions of files that stay. They take the stem that their main file has. */
  companionsOfStaying(): Placement[] {
    return this.#draft.placements
      .filter((placement) => placement.to === pathOf(placement.item) || placement.more?.isThere)
      .flatMap((placement) => placement.more?.companions ?? []);
  }

  /** Lets an entry that is there now give up its name. */
  release(item: Item): void {
    this.#tree.existing(item.folder.path, item.folder.root).setLeaving(item, true);
  }

  /** Says whether a name in the folder of a placed file is free, and keeps it from all that come later. */
  reserve(path: string, root: Root): boolean {
    const folder = this.#tree.wanted(root, parentOf(pathBelow(root.path, path)));
    if (folder.occupant(nameOf(path))) return false;
    folder.give(nameOf(path), folder);
    return true;
  }

  #isChosen(item: Item): boolean {
    return isChosenCopy(this.#draft.decisions.relations.chosen.get(item));
  }

  #keepPlaces(): void {
    for (const placement of this.#draft.placements) {
      if (placement.to === undefined && isInPlace(placement)) placement.to = pathOf(placement.item);
      if (placement.to !== undefined) this.#nameCompanions(placement, placement.to);
    }
    for (const placement of this.#draft.derived) if (isInPlace(placement)) placement.to = pathOf(placement.item);
    for (const placement of this.#draft.derived) {
      if (placement.to !== undefined)
        this.#tree
          .existing(placement.item.folder.path, placement.item.folder.root)
          .give(placement.item.name, placement);
    }
  }

  #nameCompanions(placement: Placement, mainPath: string): void {
    const { relations } = this.#draft.decisions;
    for (const companion of placement.more?.companions ?? []) {
      companion.wanted = pathOfCompanion(pathBelow(placement.root.path, mainPath), companion, relations);
      const isAtHome = relations.following(companion.item)?.isGuest && mainPath === pathOf(placement.item);
      if (isAtHome || isInPlace(companion)) companion.to = pathOf(companion.item);
    }
  }

  #isLeaving(item: Item): boolean {
    const task = this.#draft.tasks.get(item);
    if (task?.kind !== "placement") return task !== undefined;
    // What is ignored inside a unit stays, and with it the unit's folder.
    const leavesFolder = leftBehindBy(item, this.#draft.decisions, "ignore").length > 0;
    return task.transfer === "move" && task.to !== pathOf(item) && !leavesFolder;
  }

  #isThere(placement: Placement): boolean {
    if (placement.transfer === "move") return false;
    for (const root of placement.more?.pool ?? [placement.root]) {
      const folder = this.#tree.wanted(root, parentOf(placement.wanted));
      const nameFor = (number: number): string => {
        const [place] = this.#namer.placesOf(placement, root, placement.wanted, number);
        return place.folder === folder ? place.name : nameOf(place.folder.path);
      };
      const found = this.#alreadyThere.find(placement, folder, nameFor);
      if (!found) continue;
      if (placement.more?.pool?.includes(folder.root))
        for (const member of withCompanions(placement)) member.root = folder.root;
      placement.to = pathOf(found);
      moreOf(placement).isThere = true;
      this.#nameCompanions(placement, placement.to);
      return true;
    }
    return false;
  }

  #place(placement: Placement, queue: Placement[]): void {
    const { item, more } = placement;
    const folder = this.#tree.wanted(placement.root, parentOf(placement.wanted));
    // Files mostly come folder by folder.
    if (folder !== this.#lastFolder) this.#lastFolder?.pack();
    this.#lastFolder = folder;
    const { source, isTarget } = folder.root;
    if (source && source.transfer !== "move" && !isTarget) {
      const message = `${printable(pathOf(item))} is not placed: ${printable(folder.path)} lies in a read-only source.`;
      this.#draft.notices.push({
        level: "warning",
        message,
        nextStep: "Change the layout, or move that source out of the target.",
      });
      return this.#giveUp(placement, queue);
    }
    const plain = this.#placesOf(placement, placement.wanted, 1);
    const isExempt = more?.view !== undefined || more?.main !== undefined || more?.role === "quarantined";
    const choice = isExempt || this.#isChosen(item) ? "rename" : this.#choices.get(item);
    const taken = plain.all.find(isTaken);
    let { wanted } = placement;
    if (choice === "skip" || taken) {
      const mode = choice ?? this.#unanswered(placement, plain.mains);
      if (mode === "skip") return this.#giveUp(placement, queue);
      if (mode === "overwrite" && this.#overwrite(placement, plain.all)) return this.#claim(placement, plain.own);
      moreOf(placement).note = `${taken?.name ?? ""} is taken`;
      if (mode === "redirect") wanted = this.#draft.decisions.verdicts.divertedPathOf(item) ?? wanted;
    } else {
      const stranger = isExempt ? undefined : this.#strangerAt(placement, plain.mains);
      if (stranger === undefined) return this.#claim(placement, plain.own);
      moreOf(placement).note = `the unrelated ${stranger} has its stem`;
    }
    const { own } = this.#placesOf(placement, wanted, 1);
    const [{ nextSuffix }, key] = [own[0].folder, own.map(({ name }) => name).join("/")];
    for (let number = nextSuffix.get(key) ?? 1; ; number++) {
      const places = this.#placesOf(placement, wanted, number);
      if (places.all.some(isTaken) || (!isExempt && this.#strangerAt(placement, places.mains) !== undefined)) continue;
      nextSuffix.set(key, number + 1);
      return this.#claim(placement, places.own);
    }
  }

  /**
   * The places of a set in its own root, those on each disk of its pool, and among these the main file's. The disks can
   * then be merged without a conflict.
   */
  #placesOf(
    placement: Placement,
    wanted: string,
    number: number,
  ): { own: [Place, ...Place[]]; all: Place[]; mains: Place[] } {
    const own = this.#namer.placesOf(placement, placement.root, wanted, number);
    const pool = placement.more?.pool?.map((root) => this.#namer.placesOf(placement, root, wanted, number));
    return pool ? { own, all: pool.flat(), mains: pool.map(([main]) => main) } : { own, all: own, mains: [own[0]] };
  }

  /** The name of an unrelated file that programs would take for a half or a sidecar of this one, or the reverse. */
  #strangerAt({ item }: Placement, places: readonly Place[]): string | undefined {
    const { relations, mayShareStem } = this.#draft.decisions;
    for (const { folder, name } of item.type === "folder" ? [] : places) {
      for (const occupant of folder.namesakes(name)) {
        const other = isPlacement(occupant) ? occupant.item : occupant;
        if (!isItem(other) || other.type === "folder" || mayShareStem(item, relations.mainOf(other))) continue;
        return isPlacement(occupant) ? nameOf(occupant.to ?? "") : other.name;
      }
    }
    return undefined;
  }

  /** The config's mode for a conflict. `ask` notes a question, but only where two different main files want one name. */
  #unanswered({ item, more }: Placement, places: readonly Place[]): Exclude<ConflictMode, "ask"> {
    const { mode } = this.#draft.settings.conflicts;
    if (mode !== "ask") return mode;
    const { folder, name = "" } = places.find(isTaken) ?? {};
    const occupant = folder?.occupant(name);
    const holder = isPlacement(occupant) ? occupant.item : occupant;
    if (!folder || !isItem(holder) || holder.type !== "file" || item.type !== "file") return "rename";
    if (more?.madeFrom || this.#draft.decisions.contents.areSame(item, holder)) return "rename";
    this.conflicts.push({ item, holder, path: joinPath(folder.path, name), isPlanned: isPlacement(occupant) });
    return "skip";
  }

  #claim(placement: Placement, places: readonly [Place, ...Place[]]): void {
    const [main] = places;
    for (const [index, member] of withCompanions(placement).entries()) {
      const { folder, name: given } = places[index] ?? main;
      // Sharing the item's own string saves memory where the name stays the same.
      const name = given === member.item.name ? member.item.name : given;
      member.placeIn(folder.path, name);
      if (index > 0) {
        const mainPath = pathBelow(placement.root.path, joinPath(main.folder.path, main.name));
        member.wanted = pathOfCompanion(mainPath, member, this.#draft.decisions.relations);
      }
      folder.give(name, member);
      const leaver = folder.leaver(name);
      const blockers = leaver && pathOf(member.item) !== member.to ? [...folder.waitsFor, leaver] : folder.waitsFor;
      if (blockers.length > 0) (moreOf(placement).waitsFor ??= []).push(...blockers);
    }
  }

  /** Sends the files that have these names to the trash, if each of them may go. */
  #overwrite(placement: Placement, places: readonly Place[]): boolean {
    const occupants = places.flatMap(({ folder, name }) => folder.occupant(name) ?? []);
    const { statuses, relations, verdicts, contents, inUse } = this.#draft.decisions;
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
      !relations.chosen.has(occupant) &&
      !getsCompanion(occupant) &&
      !this.#alreadyThere.found.has(occupant);
    if (placement.more?.madeFrom || !occupants.every(mayGo)) return false;
    for (const item of occupants) {
      const own = this.#draft.tasks.get(item);
      if (own?.kind === "placement") own.to = undefined;
      this.#draft.remove({
        kind: "removal",
        item,
        label: { group: "conflicts", reason: `overwritten by ${placement.item.name}` },
        makesRoom: true,
      });
      for (const { folder } of places) if (folder.occupant(item.name) === item) folder.setLeaving(item, true);
    }
    return true;
  }

  /** Leaves the file where it is. If its present name has been given to another meanwhile, that one is queued again. */
  #giveUp(placement: Placement, queue: Placement[]): void {
    const draft = this.#draft;
    draft.leave(placement.item, "conflict");
    const items = withCompanions(placement).map(({ item }) => item);
    if (placement.more?.replaces) items.push(...(placement.more.replaces.companions ?? []).map(({ item }) => item));
    for (const item of placement.more?.view ? [] : items) {
      const wasLeaving = this.#isLeaving(item);
      draft.tasks.delete(item);
      if (!wasLeaving) continue;
      const home = this.#tree.existing(item.folder.path, item.folder.root);
      const newcomer = home.occupant(item.name);
      if (isPlacement(newcomer)) queue.push(this.#takeNamesBack(newcomer));
      if (!newcomer || isPlacement(newcomer)) home.setLeaving(item, false);
    }
  }

  #takeNamesBack(newcomer: Placement): Placement {
    const main = newcomer.more?.main;
    const placement = main && main.to !== pathOf(main.item) ? main : newcomer;
    for (const member of withCompanions(placement)) {
      const path = member.to;
      if (path !== undefined)
        this.#tree.wanted(member.root, parentOf(pathBelow(member.root.path, path))).give(nameOf(path), undefined);
      member.to = undefined;
    }
    moreOf(placement).waitsFor = undefined;
    return placement;
  }
}
