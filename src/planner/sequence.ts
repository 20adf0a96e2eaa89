import { createHash } from "node:crypto";
import { type Decisions, type Duplicate, leftBehindBy } from "../decide/decisions.js";
import { BY_CHOICE } from "../model/choices.js";
import type { Item } from "../model/item-table.js";
import { contentPath, fingerprintOf, pathOf, standsForFile } from "../model/item.js";
import { compareText, joinPath } from "../model/paths.js";
import { TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import type { Operation } from "../operations/operation.js";
import type { Draft } from "./draft.js";
import { deriving, makingWay, placing, removing } from "./operations.js";
import { withTags } from "./tags.js";
import { type Placement, type Removal, type Task, withCompanions } from "./tasks.js";

function temporaryPath(folder: string, path: string): string {
  return joinPath(folder, TEMPORARY_PREFIXES.parked + createHash("sha256").update(path).digest("hex").slice(0, 16));
}

function temporaryMove(item: Item, from: string, to: string, reason: string): Operation {
  return { op: "move", from, to, reason, group: "names in the way", ...fingerprintOf(item) };
}

/**
 * Puts the draft's operations in an order in which each finds its name free: files first, then what goes to
 * the trash, then tags, then links and views. Operations are made one at a time, so that they need not all be in memory.
 */
export class Sequence {
  readonly #draft: Draft;
  readonly #decisions: Decisions;
  /** Placements that wait for another entry to leave. All others run first, and need no bookkeeping. */
  #waiting = new Set<Placement>();
  readonly #done = new Set<Task>();
  readonly #setAside = new Map<Item, string>();
  readonly #freedInodes = new Set<string>();
  #sets = 0;

  constructor(draft: Draft) {
    this.#draft = draft;
    this.#decisions = draft.decisions;
  }

  *operations(): Generator<Operation> {
    const { placements, removals, derived, tasks } = this.#draft;
    const isWaiting = (placement: Placement): boolean =>
      withCompanions(placement).some(({ more }) => more?.waitsFor) || this.#decisions.trimmed.has(placement.item);
    this.#waiting = new Set(placements.filter(isWaiting));
    const extractions: Operation[] = [];
    for (const placement of placements) {
      if (this.#waiting.has(placement)) continue;
      for (const operation of this.#asSet(this.#operationsOf(placement))) {
        if (operation.op === "extract") extractions.push(operation);
        else yield operation;
      }
    }
    // A .tgz can only be read from its start to its end.
    yield* extractions.sort((a, b) =>
      a.op === "extract" && b.op === "extract" ? compareText(a.from, b.from) || a.entry - b.entry : 0,
    );
    for (const placement of this.#waiting) yield* this.#withPrerequisites(placement);
    const replaced = new Set(
      derived.map((placement) => (placement.to === undefined ? undefined : placement.more?.replaces)),
    );
    for (const removal of removals) {
      if (tasks.get(removal.item) === removal && !replaced.has(removal)) yield* this.#withPrerequisites(removal);
    }
    for (const make of this.#draft.tagOperations) yield* this.#asSet(make());
    for (const placement of derived) if (placement.to !== undefined) yield* this.#withPrerequisites(placement);
    for (const set of this.#draft.relinks) yield* this.#asSet(set);
  }

  #asSet(operations: Operation[]): Operation[] {
    if (operations.length < 2) return operations;
    const id = ++this.#sets;
    for (const operation of operations) operation.set = [id, operations.length];
    return operations;
  }

  #hasRun(task: Task): boolean {
    return (
      this.#done.has(task) ||
      (task.kind === "placement" && !task.more?.madeFrom && !task.more?.view && !this.#waiting.has(task))
    );
  }

  /** The task that takes an item away. */
  #taskOf(item: Item): Task | undefined {
    const task = this.#draft.tasks.get(item);
    if (task?.kind === "placement") return task.more?.main ?? task;
    const mainFile = this.#decisions.relations.following(item)?.main;
    const main = mainFile && this.#draft.tasks.get(mainFile);
    return task && main?.kind === "removal" && main.companions?.includes(task) ? main : task;
  }

  #blockers(task: Task): Item[] {
    const nested = leftBehindBy(task.item, this.#decisions);
    if (task.kind === "removal") return nested;
    const replaces = task.more?.replaces ? [task.more.replaces.item] : [];
    return [...replaces, ...nested, ...withCompanions(task).flatMap(({ more }) => more?.waitsFor ?? [])];
  }

  /** Runs what is in a task's way first, and breaks each cycle by giving one file a temporary name. */
  #withPrerequisites(first: Task): Operation[] {
    if (this.#hasRun(first)) return [];
    const groups: Operation[][] = [];
    const stack = [{ task: first, blockers: this.#blockers(first) }];
    const active = new Set([first]);
    let isWhole = false;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const blocker = top.blockers.pop();
      const task = blocker && this.#taskOf(blocker);
      if (!blocker) {
        groups.push(this.#operationsOf(top.task));
        this.#done.add(top.task);
        stack.pop();
      } else if (task?.kind === "removal" && !this.#hasRun(task) && this.#waitsForExtraction(task)) {
        if (this.#setAside.has(blocker)) continue;
        const move = makingWay(blocker);
        groups.push([move]);
        this.#setAside.set(blocker, move.to);
        isWhole = true;
      } else if (task && !this.#hasRun(task) && !active.has(task)) {
        // These form one set, so that a file is removed only if what takes its place really comes.
        isWhole ||=
          task.kind === "removal" &&
          (task.makesRoom === true || this.#isReplacement(task.duplicate) || task.item === top.task.item);
        active.add(task);
        stack.push({ task, blockers: this.#blockers(task) });
      } else if (task && !this.#hasRun(task) && !this.#setAside.has(blocker)) {
        const place = temporaryPath(blocker.folder.path, pathOf(blocker));
        groups.push([temporaryMove(blocker, pathOf(blocker), place, "waits while its name is given away")]);
        this.#setAside.set(blocker, place);
        isWhole = true;
      }
    }
    return isWhole ? this.#asSet(groups.flat()) : groups.flatMap((group) => this.#asSet(group));
  }

  /** Where an item's content can be read at this point of the plan. */
  #whereIs(item: Item): string | undefined {
    const task = this.#taskOf(item);
    if (task && this.#hasRun(task)) return this.#draft.finalPath(item);
    return item.folder.archive === undefined
      ? ((standsForFile(item) ? undefined : this.#setAside.get(item)) ?? contentPath(item))
      : undefined;
  }

  #operationsOf(task: Task): Operation[] {
    if (task.kind === "removal") {
      const all = [task, ...(task.companions ?? [])];
      // Without a keeper to compare it with, a duplicate stays.
      if (all.some(({ duplicate }) => duplicate && this.#whereIs(duplicate.keeper) === undefined)) return [];
      if (this.#lacksSuccessor(task)) return [];
      return this.#aroundIgnored(
        task.item,
        all.map((removal) => this.#removing(removal)),
      );
    }
    const { madeFrom, view } = task.more ?? {};
    if (madeFrom ?? view) {
      const operation = deriving(task, madeFrom && this.#draft.finalPath(madeFrom), this.#decisions);
      const isResized = madeFrom !== undefined && this.#draft.rewritten.has(madeFrom);
      return operation ? [isResized ? Object.assign(operation, { resized: true }) : operation] : [];
    }
    const operations: Operation[] = [];
    for (const placement of withCompanions(task)) {
      const from = this.#setAside.get(placement.item) ?? pathOf(placement.item);
      const operation = placing(placement, from, this.#decisions);
      if (operation) operations.push(withTags(operation, placement));
    }
    return operations[0]?.op === "move" ? this.#aroundIgnored(task.item, operations) : operations;
  }

  /** Whether its keeper is still in an archive. It can then go only after that has come, perhaps to its very name. */
  #waitsForExtraction(removal: Removal): boolean {
    const { duplicate } = removal;
    return duplicate !== undefined && this.#whereIs(duplicate.keeper) === undefined && !this.#lacksSuccessor(removal);
  }

  /** A placed file makes way for a better one only if that one is placed, which a conflict can prevent. */
  #lacksSuccessor({ item, duplicate }: Removal): boolean {
    const keeper = item.managed && this.#isReplacement(duplicate) ? duplicate?.keeper : undefined;
    const task = keeper && this.#draft.tasks.get(keeper);
    return (
      keeper?.statusAtScan === "incoming" &&
      this.#decisions.verdicts.wantedBy(keeper) !== undefined &&
      (task === undefined || (task.kind === "placement" && task.to === undefined))
    );
  }

  /** Whether a newcomer can be its keeper, though it is placed. */
  #isReplacement(duplicate: Duplicate | undefined): boolean {
    return duplicate?.similar !== undefined || duplicate?.why === BY_CHOICE;
  }

  #removing(removal: Removal): Operation {
    const { item, duplicate } = removal;
    const inode = item.details?.linked ? `${item.folder.device}:${item.inode}` : undefined;
    const isCounted = inode !== undefined && this.#freedInodes.has(inode);
    if (inode !== undefined) this.#freedInodes.add(inode);
    const operation = removing(removal, duplicate && this.#whereIs(duplicate.keeper), isCounted, this.#decisions);
    return this.#setAside.has(item) ? Object.assign(operation, { from: this.#setAside.get(item) }) : operation;
  }

  /** Takes the ignored units out of a unit before it moves, and puts them back where they were. */
  #aroundIgnored(unit: Item, operations: Operation[]): Operation[] {
    const ignored = leftBehindBy(unit, this.#decisions, "ignore");
    if (ignored.length === 0) return operations;
    const reason = `ignored, so it does not go with ${unit.name}`;
    const placeOf = (item: Item): string => temporaryPath(unit.folder.path, pathOf(item));
    return [
      ...ignored.map((item) => temporaryMove(item, pathOf(item), placeOf(item), reason)),
      ...operations,
      ...ignored.map((item) => temporaryMove(item, placeOf(item), pathOf(item), reason)),
    ];
  }
}
