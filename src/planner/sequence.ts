import { createHash } from "node:crypto";
import { type Decisions, leftBehindBy } from "../decide/decisions.js";
import type { Item } from "../model/item-table.js";
import { contentPath, fingerprintOf, pathOf, standsForFile } from "../model/item.js";
import { compareText, joinPath } from "../model/paths.js";
import { TEMPORARY_PREFIXES } from "../model/reserved-names.js";
import type { Operation } from "../operations/operation.js";
import type { Agenda } from "./agenda.js";
import { deriving, discarding, placing } from "./operations.js";
import { type Discard, type Task, type Wish, withFollowers } from "./tasks.js";

function parkingPlace(folder: string, path: string): string {
  return joinPath(folder, TEMPORARY_PREFIXES.parked + createHash("sha256").update(path).digest("hex").slice(0, 16));
}

function parking(item: Item, from: string, to: string, reason: string): Operation {
  return { op: "move", from, to, reason, group: "names in the way", ...fingerprintOf(item) };
}

/**
 * Puts the agenda's operations in an order in which each finds its name free: files first, then what goes to
 * the trash, then links and views. It holds no operation longer than it takes to hand it on.
 */
export class Sequence {
  readonly #agenda: Agenda;
  readonly #decisions: Decisions;
  /** Wishes that wait for another entry to leave. All others run first, and need no bookkeeping. */
  #waiting = new Set<Wish>();
  readonly #done = new Set<Task>();
  readonly #parked = new Map<Item, string>();
  readonly #freedInodes = new Set<string>();
  #sets = 0;

  constructor(agenda: Agenda) {
    this.#agenda = agenda;
    this.#decisions = agenda.decisions;
  }

  *operations(): Generator<Operation> {
    const { wishes, discards, derived, tasks } = this.#agenda;
    const isWaiting = (wish: Wish): boolean =>
      withFollowers(wish).some(({ more }) => more?.waitsFor) || this.#decisions.trimmed.has(wish.item);
    this.#waiting = new Set(wishes.filter(isWaiting));
    const extractions: Operation[] = [];
    for (const wish of wishes) {
      if (this.#waiting.has(wish)) continue;
      for (const operation of this.#asSet(this.#operationsOf(wish))) {
        if (operation.op === "extract") extractions.push(operation);
        else yield operation;
      }
    }
    // A .tgz can only be read from its start to its end.
    yield* extractions.sort((a, b) =>
      a.op === "extract" && b.op === "extract" ? compareText(a.from, b.from) || a.entry - b.entry : 0,
    );
    for (const wish of this.#waiting) yield* this.#withPrerequisites(wish);
    const replaced = new Set(derived.map((wish) => (wish.to === undefined ? undefined : wish.more?.instead)));
    for (const discard of discards) {
      if (tasks.get(discard.item) === discard && !replaced.has(discard)) yield* this.#withPrerequisites(discard);
    }
    for (const wish of derived) if (wish.to !== undefined) yield* this.#withPrerequisites(wish);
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
      (task.kind === "wish" && !task.more?.madeFrom && !task.more?.view && !this.#waiting.has(task))
    );
  }

  /** The task that takes an item away. */
  #taskOf(item: Item): Task | undefined {
    const task = this.#agenda.tasks.get(item);
    if (task?.kind === "wish") return task.more?.leader ?? task;
    const main = this.#decisions.relations.following(item)?.main;
    const leader = main && this.#agenda.tasks.get(main);
    return task && leader?.kind === "discard" && leader.followers?.includes(task) ? leader : task;
  }

  #blockers(task: Task): Item[] {
    const nested = leftBehindBy(task.item, this.#decisions);
    if (task.kind === "discard") return nested;
    const instead = task.more?.instead ? [task.more.instead.item] : [];
    return [...instead, ...nested, ...withFollowers(task).flatMap(({ more }) => more?.waitsFor ?? [])];
  }

  /** Runs what is in a task's way first, and breaks each cycle by parking one file under a temporary name. */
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
      } else if (task && !this.#hasRun(task) && !active.has(task)) {
        // A file makes room, or gives way to its link, only if the newcomer really comes.
        isWhole ||=
          task.kind === "discard" &&
          (task.makesRoom === true || task.duplicate?.similar !== undefined || task.item === top.task.item);
        active.add(task);
        stack.push({ task, blockers: this.#blockers(task) });
      } else if (task && !this.#hasRun(task) && !this.#parked.has(blocker)) {
        const place = parkingPlace(blocker.folder.path, pathOf(blocker));
        groups.push([parking(blocker, pathOf(blocker), place, "waits while its name is given away")]);
        this.#parked.set(blocker, place);
        isWhole = true;
      }
    }
    return isWhole ? this.#asSet(groups.flat()) : groups.flatMap((group) => this.#asSet(group));
  }

  /** Where an item's content can be read at this point of the plan. */
  #whereIs(item: Item): string | undefined {
    const task = this.#taskOf(item);
    if (task && this.#hasRun(task)) return this.#agenda.finalPath(item);
    return item.folder.archive === undefined
      ? ((standsForFile(item) ? undefined : this.#parked.get(item)) ?? contentPath(item))
      : undefined;
  }

  #operationsOf(task: Task): Operation[] {
    if (task.kind === "discard") {
      const all = [task, ...(task.followers ?? [])];
      // Without a keeper to compare it with, a duplicate stays.
      if (all.some(({ duplicate }) => duplicate && this.#whereIs(duplicate.keeper) === undefined)) return [];
      if (this.#lacksSuccessor(task)) return [];
      return this.#aroundIgnored(
        task.item,
        all.map((discard) => this.#discarding(discard)),
      );
    }
    const { madeFrom, view } = task.more ?? {};
    if (madeFrom ?? view)
      return [deriving(task, madeFrom && this.#agenda.finalPath(madeFrom), this.#decisions)].filter(
        (operation) => operation !== undefined,
      );
    const operations = withFollowers(task).flatMap(
      (wish) => placing(wish, this.#parked.get(wish.item) ?? pathOf(wish.item), this.#decisions) ?? [],
    );
    return operations[0]?.op === "move" ? this.#aroundIgnored(task.item, operations) : operations;
  }

  /** A placed file makes way for a better one only if that one is placed, which a conflict can prevent. */
  #lacksSuccessor({ item, duplicate }: Discard): boolean {
    const keeper = item.managed && duplicate?.similar !== undefined ? duplicate.keeper : undefined;
    return (
      keeper?.statusAtScan === "incoming" &&
      this.#decisions.verdicts.wantedBy(keeper) !== undefined &&
      !this.#agenda.tasks.has(keeper)
    );
  }

  #discarding(discard: Discard): Operation {
    const { item, duplicate } = discard;
    const inode = item.details?.linked ? `${item.folder.device}:${item.inode}` : undefined;
    const isCounted = inode !== undefined && this.#freedInodes.has(inode);
    if (inode !== undefined) this.#freedInodes.add(inode);
    return discarding(discard, duplicate && this.#whereIs(duplicate.keeper), isCounted, this.#decisions);
  }

  /** Takes the ignored units out of a unit before it moves, and puts them back where they were. */
  #aroundIgnored(unit: Item, operations: Operation[]): Operation[] {
    const ignored = leftBehindBy(unit, this.#decisions, "ignore");
    if (ignored.length === 0) return operations;
    const reason = `ignored, so it does not go with ${unit.name}`;
    const placeOf = (item: Item): string => parkingPlace(unit.folder.path, pathOf(item));
    return [
      ...ignored.map((item) => parking(item, pathOf(item), placeOf(item), reason)),
      ...operations,
      ...ignored.map((item) => parking(item, placeOf(item), pathOf(item), reason)),
    ];
  }
}
