import type { Conflict, ConflictChoices } from "../decide/conflicts.js";
import { leftBehindBy } from "../decide/decisions.js";
import { isChosenCopy } from "../model/choices.js";
import { flatten, groupBy } from "../model/collections.js";
import type { ConflictMode } from "../model/config.js";
import { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow, printable } from "../model/paths.js";
import type { Relations } from "../model/relations.js";
import { AlreadyThere } from "./already-there.js";
import type { Draft } from "./draft.js";
import { cleanName, companionEnding, fitStem, splitName } from "./file-names.js";
import { type Occupant, type PlannedFolder, PlannedTree } from "./planned-tree.js";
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

function endingOfCompanion(stem: string, ending: string, { item }: Placement, relations: Relations): string {
  return companionEnding(stem, ending, relations.endingOf(relations.mainOf(item)), relations.tailOf(item));
}

/** The name that a companion asks for, given the name of its main file. */
function companionName(mainName: string, companion: Placement, relations: Relations): string {
  const [stem, ending] = splitName(mainName, false);
  return stem + endingOfCompanion(stem, ending, companion, relations);
}

/** Gives each placement a path that no other entry has in the tree as it will be, and resolves conflicts on the way. */
export class Assigner {
  readonly conflicts: Conflict[] = [];
  readonly #choices: ConflictChoices;
  readonly #draft: Draft;
  readonly #tree: PlannedTree;
  readonly #alreadyThere: AlreadyThere;
  readonly #isNeeded: (item: Item) => boolean;
  readonly #suffix: (number: number) => string;

  constructor(draft: Draft, isNeeded: (item: Item) => boolean, choices: ConflictChoices) {
    this.#choices = choices;
    this.#draft = draft;
    this.#isNeeded = isNeeded;
    this.#alreadyThere = new AlreadyThere(draft);
    this.#suffix = (number) => draft.settings.conflicts.suffix.replace("{{n}}", String(number));
    this.#tree = new PlannedTree(draft.inventory, (item) => this.#isLeaving(item), this.#suffix);
    this.#keepPlaces();
  }

  /** Files that the user decided on choose first, then managed ones, then newcomers, each in the order of the scan. */
  assign(placements: readonly Placement[]): void {
    const open = placements.filter((placement) => placement.to === undefined);
    const byTurn = groupBy(open, ({ item }) => (this.#isChosen(item) ? "chosen" : item.managed ? "managed" : "new"));
    const queue = flatten((["chosen", "managed", "new"] as const).map((turn) => byTurn.get(turn) ?? []));
    const { mode } = this.#draft.settings.conflicts;
    if (mode === "overwrite" || mode === "ask") for (const placement of queue) this.#isThere(placement);
    for (const placement of queue)
      if (placement.to === undefined && !this.#isThere(placement)) this.#place(placement, queue);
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
    for (const companion of placement.more?.companions ?? []) {
      companion.wanted = pathBelow(
        placement.root.path,
        joinPath(parentOf(mainPath), companionName(nameOf(mainPath), companion, this.#draft.decisions.relations)),
      );
      if (isInPlace(companion)) companion.to = pathOf(companion.item);
    }
  }

  #isLeaving(item: Item): boolean {
    const task = this.#draft.tasks.get(item);
    if (task?.kind !== "placement") return task !== undefined;
    // What is ignored inside a unit stays, and with it the unit's folder.
    const leavesFolder = leftBehindBy(item, this.#draft.decisions, "ignore").length > 0;
    return task.transfer === "move" && task.to !== pathOf(item) && !leavesFolder;
  }

  /** For each number, the names of a placement and its companions. 1 gives those without a suffix. */
  #namer(placement: Placement, wanted: string, folder: PlannedFolder): (number: number) => string[] {
    const { volume } = folder.root;
    const name = cleanName(nameOf(wanted), volume);
    const [stem, ending] = splitName(name, placement.item.type === "folder");
    const endingsAfter = (start: string): string[] => [
      ending,
      ...(placement.more?.companions ?? []).map((companion) =>
        cleanName(`_${endingOfCompanion(start, ending, companion, this.#draft.decisions.relations)}`, volume).slice(1),
      ),
    ];
    return (number) => {
      const suffix = number === 1 ? "" : cleanName(`${this.#suffix(number)}_`, volume).slice(0, -1);
      const fitted = fitStem(stem, suffix, endingsAfter(""));
      return endingsAfter(fitted).map((each) => fitted + each);
    };
  }

  #isThere(placement: Placement): boolean {
    const own = this.#tree.wanted(placement.root, parentOf(placement.wanted));
    if (placement.transfer === "move") return false;
    for (const folder of this.#acrossPool(placement, placement.wanted, own)) {
      const namesFor = this.#namer(placement, placement.wanted, folder);
      const found = this.#alreadyThere.find(placement, folder, (number) => namesFor(number)[0] ?? "");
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
    let folder = this.#tree.wanted(placement.root, parentOf(placement.wanted));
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
    let namesFor = this.#namer(placement, placement.wanted, folder);
    const plain = namesFor(1);
    let rivals = this.#acrossPool(placement, placement.wanted, folder);
    const isTaken = (name: string): boolean => rivals.some((rival) => rival.occupant(name));
    const isExempt = more?.view !== undefined || more?.main !== undefined || more?.role === "quarantined";
    const choice = isExempt || this.#isChosen(item) ? "rename" : this.#choices.get(item);
    if (choice !== "skip" && !plain.some(isTaken)) return this.#claim(placement, folder, plain);

    const mode = choice ?? this.#unanswered(placement, rivals, plain[0] ?? "");
    if (mode === "skip") return this.#giveUp(placement, queue);
    if (mode === "overwrite" && this.#overwrite(placement, rivals, plain)) return this.#claim(placement, folder, plain);
    moreOf(placement).note = `${plain.find(isTaken) ?? ""} is taken`;
    const diverted = this.#draft.decisions.verdicts.divertedPathOf(item);
    if (mode === "redirect" && diverted !== undefined) {
      folder = this.#tree.wanted(placement.root, parentOf(diverted));
      namesFor = this.#namer(placement, diverted, folder);
      rivals = this.#acrossPool(placement, diverted, folder);
    }
    const key = namesFor(1).join("/");
    let number = folder.nextSuffix.get(key) ?? 1;
    while (namesFor(number).some(isTaken)) number++;
    folder.nextSuffix.set(key, number + 1);
    this.#claim(placement, folder, namesFor(number));
  }

  /** The config's mode for a conflict. `ask` notes a question, but only where two different main files want one name. */
  #unanswered(
    { item, more }: Placement,
    folders: readonly PlannedFolder[],
    name: string,
  ): Exclude<ConflictMode, "ask"> {
    const { mode } = this.#draft.settings.conflicts;
    if (mode !== "ask") return mode;
    const folder = folders.find((each) => each.occupant(name));
    const occupant = folder?.occupant(name);
    const holder = isPlacement(occupant) ? occupant.item : occupant;
    if (!folder || !isItem(holder) || holder.type !== "file" || item.type !== "file") return "rename";
    if (more?.madeFrom || this.#draft.decisions.contents.areSame(item, holder)) return "rename";
    this.conflicts.push({ item, holder, path: joinPath(folder.path, name), isPlanned: isPlacement(occupant) });
    return "skip";
  }

  /** A folder, or that of its path on each disk of a pool. The disks can then be merged without a conflict. */
  #acrossPool({ more }: Placement, wanted: string, folder: PlannedFolder): PlannedFolder[] {
    return more?.pool?.map((root) => this.#tree.wanted(root, parentOf(wanted))) ?? [folder];
  }

  #claim(placement: Placement, folder: PlannedFolder, names: readonly string[]): void {
    for (const [index, member] of withCompanions(placement).entries()) {
      const given = names[index] ?? "";
      // Sharing the item's own string saves memory where the name stays the same.
      const name = given === member.item.name ? member.item.name : given;
      member.placeIn(folder.path, name);
      if (index > 0)
        member.wanted = pathBelow(
          placement.root.path,
          joinPath(folder.path, companionName(names[0] ?? "", member, this.#draft.decisions.relations)),
        );
      folder.give(name, member);
      const leaver = folder.leaver(name);
      const blockers = leaver && pathOf(member.item) !== member.to ? [...folder.waitsFor, leaver] : folder.waitsFor;
      if (blockers.length > 0) (moreOf(placement).waitsFor ??= []).push(...blockers);
    }
  }

  /** Sends the files that have these names to the trash, if each of them may go. */
  #overwrite(placement: Placement, folders: readonly PlannedFolder[], names: readonly string[]): boolean {
    const occupants = folders.flatMap((folder) => names.flatMap((name) => folder.occupant(name) ?? []));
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
      for (const folder of folders) if (folder.occupant(item.name) === item) folder.setLeaving(item, true);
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
      if (isPlacement(newcomer)) queue.push(this.#takeNamesBack(newcomer, home));
      if (!newcomer || isPlacement(newcomer)) home.setLeaving(item, false);
    }
  }

  #takeNamesBack(newcomer: Placement, folder: PlannedFolder): Placement {
    const main = newcomer.more?.main;
    const placement = main && main.to !== pathOf(main.item) ? main : newcomer;
    for (const member of withCompanions(placement)) {
      folder.give(nameOf(member.to ?? ""), undefined);
      member.to = undefined;
    }
    moreOf(placement).waitsFor = undefined;
    return placement;
  }
}
